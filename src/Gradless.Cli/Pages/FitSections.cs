namespace Gradless.Cli.Pages;

/// <summary>The parts of a report that show a fit: the data with the curve, the residuals, and the correlations.</summary>
internal static class FitSections
{
    private const int MostPanels = 24;
    private const int MostRowsUnfolded = 40;
    private const int LargestMatrix = 12;
    private const int MostPairs = 20;
    private const double Marked = 0.8;
    private const double Strong = 0.95;

    public static void WriteTables(Html html, SummaryTable[] tables)
    {
        foreach (var table in tables.Where(each => each is { Rows.Length: > 0 } && each.Rows.All(row => Suits(row, each))))
        {
            html.Element("h2", table.Title);
            if (table.Rows.Length > MostRowsUnfolded)
            {
                html.Details($"All {table.Rows.Length}", () => html.Table(table.Headings, table.Rows));
            }
            else
            {
                html.Table(table.Headings, table.Rows);
            }
        }
    }

    public static void WriteData(Html html, SummaryFit fit)
    {
        WriteTables(html, fit.Tables);
        var charts = FitChart.AllOf(fit);
        foreach (var (i, chart) in charts.Index())
        {
            string title = chart.HasData ? "Data and fit" : "Residuals", number = charts.Length > 1 ? $"-{i + 1}" : "";
            html.Element("h2", charts.Length > 1 ? $"{title}: equation {i + 1}" : title);
            if ((chart.Curves.Sum(curve => curve.X.Length), chart.Curves.Sum(curve => (long)curve.Rows)) is var (shown, all) && shown < all)
            {
                html.Note($"The charts show {shown} of the {all} rows: an even sample, and those that the fit misses most.");
            }

            if (chart.HasData)
            {
                html.Note(chart.Caption);
                html.Drawing(chart.Data(), $"fit{number}.svg");
            }

            html.Drawing(chart.Residuals(), $"residuals{number}.svg");
            html.Note("Residuals should scatter evenly about 0. A trend or a wave means that the model misses something.");
            if (chart is { HasData: true, Curves.Length: > FitChart.MostNamed })
            {
                WritePanels(html, chart.Curves);
            }
        }
    }

    public static void WriteCorrelations(Html html, Summary summary)
    {
        double[][] matrix = summary.Correlation;
        int[] known = [.. Enumerable.Range(0, matrix.Length).Where(i => double.IsFinite(matrix[i][i]))];
        if (known.Length < 2)
        {
            return;
        }

        static string Text(double correlation) =>
            double.IsFinite(correlation) ? FormattableString.Invariant($"{correlation:+0.000;-0.000;0.000}") : "";
        static string? StyleOf(double correlation) =>
            Math.Abs(correlation) switch { >= Strong => "strong", >= Marked => "marked", _ => null };
        string Name(int i) => summary.Variables[i].Name;

        html.Element("h2", "Correlations");
        html.Note("Near +1 or -1, one variable can make up for a change in the other: the data fix the pair better than either.");
        if (known.Length <= LargestMatrix)
        {
            html.Table(
                ["", .. known[..^1].Select(Name)],
                [.. known[1..].Select(i => (string[])[Name(i), .. known[..^1].Select(j => j < i ? Text(matrix[i][j]) : "")])],
                (row, column) => column > 0 && column <= row + 1 ? StyleOf(matrix[known[row + 1]][known[column - 1]]) : null);
            return;
        }

        var pairs = known
            .SelectMany(i => known.Where(j => j > i).Select(j => (Names: $"{Name(i)} and {Name(j)}", Correlation: matrix[i][j])))
            .OrderByDescending(pair => Math.Abs(pair.Correlation)).Take(MostPairs).ToArray();
        html.Table(
            ["The strongest pairs", "Correlation"],
            [.. pairs.Select(pair => new[] { pair.Names, Text(pair.Correlation) })],
            (row, column) => column > 0 ? StyleOf(pairs[row].Correlation) : null);
    }

    private static bool Suits(string[]? row, SummaryTable table) => row?.Length == table.Headings.Length && !row.Contains(null);

    /// <summary>Of curves that are too many to tell apart, those that miss their data most, each by itself.</summary>
    private static void WritePanels(Html html, SummaryFit[] curves)
    {
        var worst = curves.OrderByDescending(curve => curve.Residuals.Select(r => r * r).DefaultIfEmpty().Average()).Take(MostPanels);
        html.Note(curves.Length > MostPanels ? $"Of the {curves.Length} groups, these are fitted worst." : "The groups, worst fit first.");
        html.Within("div", "pair", () =>
        {
            foreach (var curve in worst)
            {
                html.Figure(curve.Name, new FitChart([curve]).Data(Plot.Narrow, 260), "");
            }
        });
    }
}
