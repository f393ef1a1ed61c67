using Gradless.Cli.Options;
using Gradless.Cli.Outputs;
using Gradless.Cli.Text;

namespace Gradless.Cli.Exploring;

/// <summary>Another run's journal, as known results. Its variables may be in another order.</summary>
internal sealed class KnownJournal : KnownResults
{
    private readonly JournalContents journal;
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
        Points = [.. journal.Evaluations.Select(each => Array.ConvertAll(places, place => each.Point[place]))];
    }

    public override IReadOnlyList<double[]> Points { get; }

    public override NamedOutput? Find(string name) =>
        layout.Places.TryGetValue(OwnName(name), out var place) && (journal.Layout is not null || journal.Outputs == 1)
        ? new(name, place.Length, place.IsList)
        : null;

    public override string Describe() =>
        journal.Layout is null ? $"{shownAs} holds one value, which has no name." : $"{shownAs} holds {Wording.List(layout.Places.Keys)}.";

    protected override Func<int, double[]?> Reader(NamedOutput output, bool isNeeded) =>
        row => layout.Places[OwnName(output.Name)].In(journal.Evaluations[row].Values.AsSpan()).ToArray();

    protected override bool HasFailed(int row) => journal.Evaluations[row].Failure is not null;

    private string OwnName(string name) => name == ValueColumn && journal.Layout is null ? OutputRule.Unnamed : name;
}
