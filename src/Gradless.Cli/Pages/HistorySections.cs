using Gradless.Cli.Text;

namespace Gradless.Cli.Pages;

/// <summary>The parts of a report that show how the run went: its values, its variables and its failures.</summary>
internal sealed class HistorySections(Html html, History history, Summary summary)
{
    private const int MostCharts = 48;
    private const int MostCauses = 50;
    private const int ExamplesOfACause = 3;

    /// <summary>A shorter run can be read from one chart.</summary>
    private const int FewestToMagnify = 7;

    /// <summary>A change by less than this share of the value is in none of the digits shown.</summary>
    private const double SlightChange = 1e-6;

    private string ValueName => history.OwnValueName ?? Units.Label(summary.ValueName, summary.Units.Of(Units.Objective));

    private int Count => history.Trials.Count;

    public void Write()
    {
        if (Count > history.Failures.Count && history.Goal.Ranks())
        {
            WriteValues();
        }

        if (Count > 0)
        {
            WritePaths();
        }

        if (history.Failures.Count > 0)
        {
            WriteFailures();
        }
    }

    private void WriteValues()
    {
        html.Element("h2", "Progress");
        html.Note(string.Concat(
            history.Infeasible > 0 ? "Grey dots meet the constraints, and orange dots do not." : "Each dot is an evaluation.",
            history.Failures.Count > 0 ? " Red crosses are failures." : "",
            history.Best is null ? "" : $" The line is the best {(history.Infeasible > 0 ? "feasible " : "")}value so far.",
            " Arrowheads are off the chart."));
        var depths = summary.Minima.Where(_ => history.OwnValueName is null).Select(minimum => minimum.Value);
        html.Figure(ValueName, Chart(trial => trial.Value, 0, depths, Plot.Wide, 300), "Evaluation");

        // The first steps are so large that any run looks settled beside them.
        int last = 2 * Count / 3;
        if (Count >= FewestToMagnify && history.Leaders.FindLastIndex(i => i <= last) is >= 0 and int leader)
        {
            double before = history.Trials[history.Leaders[leader]].Value, after = history.Best!.Value;
            string change = Digits.Rounded(Math.Abs(after - before), 2);
            bool isSlight = Math.Abs(after - before) <= SlightChange * Math.Abs(after);
            html.Note($"The last {Count - last - 1} evaluations " + (before == after ? "found nothing better."
                : isSlight ? $"improved the best value by only {change}."
                : $"took the best value from {Digits.Beside(before, after)} to {Digits.Beside(after, before)}, a change of {change}."));
            if (!isSlight)
            {
                var chart = Chart(trial => trial.Value, last, [], Plot.Wide, 170);
                html.Figure($"{ValueName}, in the last third of the run", chart, "Evaluation");
            }
        }
    }

    private void WritePaths()
    {
        html.Element("h2", "Variables along the way");
        html.Note((history.Best is null ? "Each dot is an evaluation." : "The line follows the best point so far.")
            + (summary.Variables.Length > MostCharts ? $" These are the first {MostCharts} of {summary.Variables.Length} variables." : ""));
        html.Within("div", "pair", () =>
        {
            foreach (var (i, variable) in summary.Variables.Take(MostCharts).Index())
            {
                double[] searched = summary.Minima.Length > 0 ? [variable.Lower, variable.Upper] : [];
                string title = variable.Choices is null
                    ? Units.Label(variable.Name, summary.Units.Of(variable.Name))
                    : $"{variable.Name}, by its place in the list";
                html.Figure(title, Chart(trial => trial.Point[i] + (variable.Choices is null ? 0 : 1), 0, searched, Plot.Narrow, 180),
                    "Evaluation");
            }
        });
    }

    /// <summary>One quantity over the evaluations from index <paramref name="first"/> on, with room for some values.</summary>
    private Plot Chart(Func<ScoredEvaluation, double> quantity, int first, IEnumerable<double> inRange, int width, int height)
    {
        (double X, double Y) Point(int i) => (i + 1, quantity(history.Trials[i]));

        var shown = Enumerable.Range(first, Count - first)
            .ToLookup(i => history.Trials[i] is { Failure: null } trial ? trial.IsFeasible : (bool?)null);
        (double X, double Y)[] line = [.. history.Leaders.Skip(history.Leaders.FindLastIndex(i => i <= first)).Select(Point)];
        line = [.. line.Select(point => point with { X = Math.Max(point.X, first + 1) })];
        double worst = history.Goal == Goal.Maximize ? double.NegativeInfinity : double.PositiveInfinity;

        // The line of a constrained run may begin late, so the range also takes in the start.
        var scale = Scale.Around(
            line.Select(point => point.Y).Concat(shown[false].Take(first == 0 ? 1 : 0).Select(i => Point(i).Y)).Concat(inRange),
            Enumerable.Range(first, Count - first).Select(i => Point(i).Y));
        return new Plot(width, height, Scale.Counting(first + 1, Count), scale)
            .Dots(shown[false].Select(Point), Plot.Orange)
            .Dots(shown[true].Select(Point), Plot.Grey)
            .Crosses(shown[null].Select(Point).Select(point => double.IsNaN(point.Y) ? point with { Y = worst } : point), Plot.Red)
            .Steps(line, Count, Plot.Blue);
    }

    private void WriteFailures()
    {
        html.Element("h2", "Failures");
        var causes = history.Failures.GroupBy(i => history.Trials[i].Failure!.Split('\n')[0])
            .OrderByDescending(cause => cause.Count()).ToList();
        html.Note("The first examples of each cause."
            + (causes.Count > MostCauses ? $" These are the {MostCauses} commonest of {causes.Count}." : ""));
        foreach (var (rank, cause) in causes.Take(MostCauses).Index())
        {
            string heading = $"{Numbers.Count(cause.Count(), "evaluation")}: {Wording.Shorten(cause.Key, 300)}";
            html.Details(heading, () => WriteExamples(cause), isOpen: rank == 0);
        }
    }

    private void WriteExamples(IGrouping<string, int> cause)
    {
        foreach (int i in cause.Take(ExamplesOfACause))
        {
            var trial = history.Trials[i];
            string point =
                string.Join(' ', summary.Variables.Zip(trial.Point, (variable, value) =>
                    $"{variable.Name}={variable.NameOf(value) ?? Numbers.Exact(value)}"));
            string details = Wording.Shorten(trial.Failure![cause.Key.Length..], 10_000);
            html.Element("pre", $"Evaluation {i + 1}, at {Wording.Shorten(point, 1000)}{details}");
        }
    }
}
