using Gradless.Cli.Options;
using Gradless.Cli.Outputs;
using Gradless.Cli.Pages;
using Gradless.Cli.Text;

namespace Gradless.Cli.Exploring;

/// <summary>Another run's journal, as known results. Its variables may be in another order.</summary>
internal sealed class KnownJournal : KnownResults
{
    private readonly JournalContents journal;
    private readonly RecordedEvaluation[] records;
    private readonly RawLayout layout;
    private readonly string shownAs;

    public KnownJournal(Given given, Variable[] variables)
    {
        try
        {
            (journal, shownAs) = (Journal.Read(given.AsPath()), given.Text);
        }
        catch (JournalException error)
        {
            throw new InputException(error.Message);
        }

        int[] places = [.. variables.Select(variable => journal.Variables.IndexOf(variable.Name))];
        if (places.Contains(-1) || places.Length != journal.Variables.Length)
        {
            throw given.Error($"names a journal whose variables are not this run's: {Wording.List(journal.Variables)}.");
        }

        layout = journal.Layout is { } named ? new(named) : RawLayout.Unnamed;
        var choices = StoredChoices.In(journal);
        if (Array.Find(variables, each => choices.ContainsKey(each.Name) != (each.ChoiceNames is not null)) is { } changed)
        {
            throw given.Error(
                $"names a journal in which {changed.Name} is {(changed.ChoiceNames is null ? "a choice" : "a number")}, "
                + "and here it is not.");
        }

        // A choice is recorded as its index, and this run may list them in another order, or lack some.
        double Translated(Variable variable, double value) => variable.ChoiceNames is not { } names ? value
            : names.ToList().IndexOf(choices[variable.Name].Names.ElementAtOrDefault((int)value) ?? "") is >= 0 and int index ? index
            : double.NaN;
        var rows = journal.Evaluations
            .Select(each =>
                (Record: each, Point: variables.Zip(places, (variable, place) => Translated(variable, each.Point[place])).ToArray()))
            .Where(row => row.Point.All(double.IsFinite)).ToArray();
        (records, Points) = ([.. rows.Select(row => row.Record)], [.. rows.Select(row => row.Point)]);
    }

    public override IReadOnlyList<double[]> Points { get; }

    public override NamedOutput? Find(string name) =>
        layout.Places.TryGetValue(OwnName(name), out var place) && (journal.Layout is not null || journal.Outputs == 1)
        ? new(name, place.Length, place.IsList)
        : null;

    public override string Describe() =>
        journal.Layout is null ? $"{shownAs} holds one value, which has no name." : $"{shownAs} holds {Wording.List(layout.Places.Keys)}.";

    protected override Func<int, double[]?> Reader(NamedOutput output, bool isNeeded) =>
        row => layout.Places[OwnName(output.Name)].In(records[row].Values.AsSpan()).ToArray();

    protected override bool HasFailed(int row) => records[row].Failure is not null;

    private string OwnName(string name) => name == ValueColumn && journal.Layout is null ? OutputRule.Unnamed : name;
}
