using Gradless.Cli.Options;
using Gradless.Cli.Pages;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>Reads a point that is given as a journal, as in <c>--at run.jsonl</c>.</summary>
internal static class JournalPoint
{
    /// <summary>If the point's first word is a journal, takes it away and gives the variables at its best point.</summary>
    /// <param name="settings">The settings.</param>
    /// <param name="point">The setting that gives the point.</param>
    /// <param name="declared">A study's variables, which keep their bounds. With none, the journal's bounds hold.</param>
    public static IReadOnlyList<Variable> Apply(Settings settings, Setting point, IReadOnlyList<Variable> declared)
    {
        if (settings[point] is not { } given || !NamesJournal(given))
        {
            return declared;
        }

        settings.Set(point, given with { Words = [.. given.Words.Skip(1)] });
        var best = BestIn(given);
        if (declared.Count == 0)
        {
            return best;
        }

        var starts = best.ToDictionary(variable => variable.Name);
        return declared.Count == starts.Count && declared.All(variable => starts.ContainsKey(variable.Name))
            ? [.. declared.Select(variable => StartingAsIn(variable, starts[variable.Name], given))]
            : throw given.Error(
                $"names a journal whose variables are not the study's: {Wording.List(starts.Keys)}.");
    }

    /// <summary>A choice goes by its name, since its place in the list may have changed.</summary>
    private static Variable StartingAsIn(Variable variable, Variable recorded, Given journal)
    {
        var value = journal with { Words = [recorded.Show(recorded.Start)], Origin = $"In {journal.Text}, {variable.Name}" };
        return variable.ChoiceNames is null ? variable.StartingAt(value.AsNumber()) : variable.StartingAt(value);
    }

    private static bool NamesJournal(Given given) =>
        given.Text.EndsWith(".jsonl", StringComparison.OrdinalIgnoreCase)
        || (given.Words is not [_, ['=', ..], ..] && !given.Text.Contains('=') && File.Exists(Path.Combine(given.Home, given.Text)));

    private static Variable[] BestIn(Given given)
    {
        try
        {
            var journal = Journal.Read(given.AsPath());
            Variable[] best =
            [
                .. new RecordedRun(journal).Summary.Variables.Select(each => new Variable(each.Name, each.Result)
                {
                    Values = each.Choices is { } names ? ChoiceValues.Named(names) : null,
                    Lower = double.IsNaN(each.Lower) || each.Choices is not null ? double.NegativeInfinity : each.Lower,
                    Upper = double.IsNaN(each.Upper) || each.Choices is not null ? double.PositiveInfinity : each.Upper,
                }),
            ];
            return journal.Goal.Ranks() && best.All(each => double.IsFinite(each.Start)) && best.DistinctBy(each => each.Name)
                .Count() == best.Length
                && journal.Evaluations.Any(each => each.Failure is null)
                ? best
                : throw given.Error(
                    $"names {Wording.Quote(given.Text)}, which has no best point: it is not of a search, or every evaluation failed.");
        }
        catch (JournalException error)
        {
            throw new InputException(error.Message);
        }
    }
}
