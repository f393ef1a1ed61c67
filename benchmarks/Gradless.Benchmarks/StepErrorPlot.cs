using Gradless.Problems;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Gradless.Benchmarks;

/// <summary>Draws the error of the derivative of exp at 1 against the step, beside what automatic steps reach.</summary>
internal static class StepErrorPlot
{
    private const double ShortestStep = 1e-14;

    public static void Save(FileInfo file)
    {
        var plot = new PlotModel
        {
            Title = "The derivative of exp at 1",
            TitleFontSize = 15,
            Background = OxyColors.White,
            DefaultFont = "Arial, sans-serif",
        };
        plot.Axes.Add(Axis(AxisPosition.Bottom, "step h", ShortestStep, 1));
        plot.Axes.Add(Axis(AxisPosition.Left, "relative error", 1e-15, 3));

        // The exporter underestimates the width of text, and clips the legend to it.
        plot.Legends.Add(new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.RightTop,
            LegendLineSpacing = 6,
            LegendPadding = 44,
            LegendMargin = -24,
        });
        Draw(plot, "exact values", OxyColor.FromRgb(0, 114, 178), x => Math.Exp(x[0]));
        Draw(plot, "7 digits", OxyColor.FromRgb(213, 94, 0), x => Spoil.Digits(Math.Exp(x[0]), 7));
        file.Directory?.Create();
        File.WriteAllText(file.FullName, SvgExporter.ExportToString(plot, 840, 440, isDocument: false));
    }

    private static LogarithmicAxis Axis(AxisPosition position, string title, double least, double most) => new()
    {
        Position = position,
        Title = title,
        Minimum = least,
        Maximum = most,
        StringFormat = "0e0",
        AxisTitleDistance = 14,
        MinorTickSize = 0,
        MajorGridlineStyle = LineStyle.Solid,
        MajorGridlineColor = OxyColor.FromRgb(232, 232, 232),
    };

    private static void Draw(PlotModel plot, string values, OxyColor colour, Objective function)
    {
        double[] steps = [.. Enumerable.Range(0, 113).Select(k => ShortestStep * Math.Pow(10, k / 8.0))];
        Add("linear model", LineStyle.Dot, steps.Select(step => new DataPoint(step, Error(new() { Step = step, Model = Model.Linear }))));
        Add("quadratic model", LineStyle.Solid, steps.Select(step => new DataPoint(step, Error(new() { Step = step }))));
        Add("automatic steps", LineStyle.Dash, [new(ShortestStep, Error(new())), new(1, Error(new()))]);

        double Error(DerivativeOptions options) => Math.Abs((Derivatives.Estimate(function, [1], options).Gradient[0] / Math.E) - 1);

        void Add(string method, LineStyle style, IEnumerable<DataPoint> points) =>
            plot.Series.Add(new LineSeries
            {
                Title = $"{values}, {method}",
                Color = colour,
                LineStyle = style,
                StrokeThickness = 1.6,
                ItemsSource = points.ToArray(),
            });
    }
}
