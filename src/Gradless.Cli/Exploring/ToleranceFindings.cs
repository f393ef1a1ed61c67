using System.Text.Json;
using Gradless.Cli.Pages;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Exploring;

/// <param name="table">The sample.</param>
/// <param name="result">The yield.</param>
/// <param name="scatters">A line for each variable: its name, its value and its tolerance.</param>
internal sealed class ToleranceFindings(RowTable table, ToleranceResult result, string[][] scatters) : IFindings
{
    /// <summary>A variable with less than this share of a constraint's scatter is not named among its causes.</summary>
    private const double LeastCause = 0.05;

    private const int Bins = 30;

    private readonly string[] names = [.. table.Variables.Select(variable => variable.Name)];

    public bool Exist => result.Rows.Any(row => row.Failure is null);

    public string Message => $"The yield is {Shares.Percent(result.Yield)} "
        + $"(95% interval: {Shares.Percent(result.YieldInterval.Lower)} to {Shares.Percent(result.YieldInterval.Upper)}).";

    public IEnumerable<string> Warnings
    {
        get
        {
            foreach (int c in result.Estimate.Unvarying)
            {
                yield return $"The value of {Wording.Quote(Text(c))} was the same for every part. "
                    + "The interval allows for rare parts that differ.";
            }

            if (result.Rows.Count(row => row.Failure is not null) is > 0 and int failed)
            {
                yield return $"{failed} of {result.Rows.Length} parts failed to evaluate. "
                    + "They count as bad parts, and the interval allows for their being good.";
            }
            else if (result.FailedEvaluations > 0)
            {
                yield return "Some points far out in the tolerances failed to evaluate. The interval allows for rare parts that do.";
            }

            if (result.Status == ExploreStatus.OutOfBudget && result.Estimate.Width > ExploreRuns.SmallError)
            {
                yield return "The budget ended while the interval was wide. A higher --max-evaluations would narrow it.";
            }
        }
    }

    private string Method => result.Estimate.IsFromRegression
        ? $"The shares are from a regression, which takes the outputs to stay smooth "
            + $"beyond the {result.Rows.Length} parts that were sampled."
        : $"The shares are counted among {Numbers.Count(result.Rows.Length, "part")}.";

    private IEnumerable<int> Ranked => Enumerable.Range(0, result.Failing.Length).OrderByDescending(c => result.Failing[c]);

    public void WriteText(TextWriter output)
    {
        TextTable.WriteSection(output, ["variable", "value", "scatter"], scatters);
        TextTable.WriteSection(
            output,
            ["constraint", "failing", "its scatter is caused by"],
            Ranked.Select(c => (string[])[Text(c), Shares.Percent(result.Failing[c]), Causes(c)]));
        output.WriteLine(Method);
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.WriteFinite("yield", Exist ? result.Yield : null);
        json.WriteList("yieldInterval", [result.YieldInterval.Lower, result.YieldInterval.Upper]);
        json.WriteObjects("constraints", Enumerable.Range(0, result.Failing.Length), c =>
        {
            json.WriteString("text", Text(c));
            json.WriteFinite("failing", result.Failing[c]);
            json.WriteByName("causes", names, result.Causes[c].Explained >= Shares.Poor ? result.Causes[c].Total : null);
        });
    }

    public void WritePage(Html page)
    {
        page.Note(Method);
        page.Table(["Variable", "Value", "Scatter"], scatters);
        foreach (int c in Ranked)
        {
            var found = result.Causes[c];
            page.Element("h2", $"{Text(c)}: {Shares.Percent(result.Failing[c])} fail");
            page.Within("div", "pair", () =>
            {
                WriteHistogram(page, c);
                if (found.Explained >= Shares.Poor)
                {
                    page.Bars(["Caused by", "Share"], Shares.Ranked(found)
                        .Select(i =>
                            ((string[])[names[i], Shares.Fixed(found.Total[i])], found.Total[i], found.First[i], found.TotalError[i])));
                }
            });
        }
    }

    private string Text(int c) => table.Measures.Constraints[c].Text;

    private string Causes(int c) => result.Causes[c] is var found && found.StandardDeviation == 0 ? "nothing: it does not vary"
        : !(found.Explained >= Shares.Poor) ? "unknown: the regression is poor"
        : string.Join(
            ", ",
            Shares.Ranked(found).Where((i, rank) => rank == 0 || found.Total[i] >= LeastCause)
                .Select(i => $"{names[i]} {100 * found.Total[i]:0}%"));

    /// <summary>The evaluated parts' values of the number that governs a constraint, with the ends of its range.</summary>
    private void WriteHistogram(Html page, int c)
    {
        int output = result.Estimate.Governing[c];
        var limit = table.Measures.Constraints[c].Limits[output - table.Measures.Constraints[c].Offset];
        double[] values = [.. result.Rows.Select(row => row.Values[output]).Where(double.IsFinite)];
        if (values.Length < 2 || values.Min() == values.Max())
        {
            return;
        }

        int bins = Math.Min(Bins, (int)Math.Sqrt(values.Length) + 2);
        double least = values.Min(), width = (values.Max() - least) / bins;
        var counts = values.CountBy(value => Math.Min(bins - 1, (int)((value - least) / width))).ToArray();
        double[] edges = [.. new[] { limit.Lower, limit.Upper }.Where(double.IsFinite)];
        var plot = new Plot(Plot.Narrow, 220, Scale.Linear([.. values, .. edges]), Scale.Counting(0, counts.Max(bin => bin.Value)));
        foreach (var (bin, count) in counts)
        {
            plot.Band(
                [least + ((bin + 0.04) * width), least + ((bin + 0.96) * width)], new([0, 0], [count, count]), Plot.Blue, opacity: 0.55);
        }

        Array.ForEach(edges, edge => plot.Line([(edge, double.NegativeInfinity), (edge, double.PositiveInfinity)], Plot.Red));
        page.Figure("Parts evaluated", plot, "the constrained value; a red line is the end of its range");
    }
}
