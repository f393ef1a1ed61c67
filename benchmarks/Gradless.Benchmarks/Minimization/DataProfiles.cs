using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Gradless.Benchmarks;

/// <summary>Moré and Wild's data profile: the share of the problems solved, against the budget in units of n + 1 evaluations.</summary>
internal static class DataProfiles
{
    private const double WholeBudget = 100;

    private static readonly Dictionary<string, OxyColor> Shown = new()
    {
        [MinimizeCommand.Ours] = OxyColor.FromRgb(0, 0, 0),
        ["prima-newuoa"] = OxyColor.FromRgb(0, 114, 178),
        ["prima-uobyqa"] = OxyColor.FromRgb(86, 180, 233),
        ["prima-bobyqa-rescaled"] = OxyColor.FromRgb(0, 114, 178),
        ["scipy-lbfgsb"] = OxyColor.FromRgb(0, 158, 115),
        ["mathnet-nelder-mead"] = OxyColor.FromRgb(213, 94, 0),
        ["mathnet-bfgs"] = OxyColor.FromRgb(204, 121, 167),
    };

    /// <summary>Draws one file for each tolerance.</summary>
    public static void Save(DirectoryInfo folder, Contest contest, (string Solver, double[][] Costs)[] rows)
    {
        folder.Create();
        for (int t = 0; t < Trial.Tolerances.Length; t++)
        {
            string tolerance = $"{Trial.Tolerances[t]:0e0}";
            var plot = new PlotModel
            {
                Title = $"{contest.Name}, τ = {tolerance}",
                TitleFontSize = 15,
                Background = OxyColors.White,
                DefaultFont = "sans-serif",
            };
            plot.Axes.Add(Axis(AxisPosition.Bottom, "evaluations ÷ (n + 1)", WholeBudget));
            plot.Axes.Add(Axis(AxisPosition.Left, "problems solved (%)", 100));
            plot.Legends.Add(new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.RightTop,
                LegendLineSpacing = 6,
                LegendPadding = 44,
                LegendMargin = -24,
            });
            foreach ((string solver, double[][] costs) in rows.Where(row => Shown.ContainsKey(row.Solver)))
            {
                double[] budgets =
                    [.. costs.Zip(contest.Trials, (cost, trial) => cost[t] / (trial.Problem.Dimension + 1)).Where(double.IsFinite).Order()];
                double thickness = solver == MinimizeCommand.Ours ? 2.6 : 1.5;
                var stairs = new StairStepSeries { Title = solver, Color = Shown[solver], StrokeThickness = thickness };
                stairs.Points.AddRange(budgets.Prepend(0).Append(WholeBudget)
                    .Select((budget, solved) => new DataPoint(budget, 100.0 * Math.Min(solved, budgets.Length) / costs.Length)));
                plot.Series.Add(stairs);
            }

            string path = Path.Combine(folder.FullName, $"{contest.Name}-{tolerance}.svg");
            File.WriteAllText(path, SvgExporter.ExportToString(plot, 820, 420, isDocument: false));
        }
    }

    private static LinearAxis Axis(AxisPosition position, string title, double most) => new()
    {
        Position = position,
        Title = title,
        Minimum = 0,
        Maximum = most,
        AxisTitleDistance = 14,
        MinorTickSize = 0,
        MajorGridlineStyle = LineStyle.Solid,
        MajorGridlineColor = OxyColor.FromRgb(232, 232, 232),
    };
}
