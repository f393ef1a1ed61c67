namespace Gradless.Cli.Pages;

/// <summary>The parts of a report that show a fit: the data with the curve, the residuals, and the correlations.</summary>
internal static class FitSections
{
    private const int MostBars = 300;
    private const int LargestMatrix = 12;
    private const int MostPairs = 20;
    private const double Marked = 0.8;
    private const double Strong = 0.95;

    public static void WriteData(Html html, SummaryFit fit)
    {
        html.Element("h2", fit.Measured.Length > 0 ? "Data and fit" : "Residuals");
        if (fit.X.Length < fit.Rows)
        {
            html.Note($"The charts show {fit.X.Length} of the {fit.Rows} rows: an even sample, and those that the fit misses most.");
        }

        bool isCount = fit.X.Length > 0 && fit.X.All(x => double.IsInteger(x) && Math.Abs(x) < 1e9) && !Scale.Of(fit.X).IsLogarithmic;
        var across = isCount ? Scale.Counting((int)fit.X.Min(), (int)fit.X.Max()) : Scale.Of(fit.X);
        if (fit.Measured.Length > 0)
        {
            (double X, double Y, double Reach)[] bars = fit.X.Length <= MostBars ? [.. fit.X.Zip(fit.Measured, fit.Sigma)] : [];
            var upward =
                Scale.Of([.. fit.Measured, .. OnTheChart(fit), .. bars.SelectMany(bar => new[] { bar.Y - bar.Reach, bar.Y + bar.Reach })]);
            html.Note($"Dots are the data{(bars.Length > 0 ? ", with bars of one sigma" : "")}, and the line is the model.");
            var plot = new Plot(Plot.Wide, 340, across, upward).Bars(bars, Plot.Grey).Dots(fit.X.Zip(fit.Measured), DotColour(fit));
            html.Figure(fit.YLabel, plot.Line(fit.CurveX.Zip(fit.CurveY), Plot.Blue), fit.XLabel);
        }

        var residuals = new Plot(Plot.Wide, 190, across, Scale.Linear(fit.Residuals.SelectMany(r => new[] { r, -r })));
        html.Figure(fit.ResidualLabel, residuals.Dots(fit.X.Zip(fit.Residuals), DotColour(fit)).Level(0, Plot.Blue), fit.XLabel);
        html.Note("Residuals should scatter evenly about 0. A trend or a wave means that the model misses something.");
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

    private static string DotColour(SummaryFit fit) => fit.X.Length <= MostBars ? Plot.Ink : Plot.Grey;

    /// <summary>The curve's values, but not those of a pole between two rows, which would flatten the rest.</summary>
    private static IEnumerable<double> OnTheChart(SummaryFit fit)
    {
        var (low, high) = (fit.Measured.Min(), fit.Measured.Max());
        return fit.CurveY.Where(y => y >= low - (high - low) && y <= high + (high - low));
    }
}
