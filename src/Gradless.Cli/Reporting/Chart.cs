using Gradless.Cli.Text;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Gradless.Cli.Reporting;

/// <summary>A chart of one quantity over a run's evaluations, as SVG. It holds no text of the user's, and its size does not grow with the run.</summary>
/// <param name="Values">The quantity at each evaluation, or NaN where it has none.</param>
/// <param name="Leaders">The evaluations that were the best so far, through which a line goes.</param>
/// <param name="Failures">The evaluations that failed.</param>
internal sealed record Chart(double[] Values, IReadOnlyList<int> Leaders, IReadOnlyList<int> Failures)
{
    /// <summary>OxyPlot's arithmetic overflows on ranges much wider than this.</summary>
    private const double Largest = 1e150;

    private static readonly OxyColor Grey = OxyColor.Parse("#8a94a0");
    private static readonly OxyColor Blue = OxyColor.Parse("#1763c6");
    private static readonly OxyColor Red = OxyColor.Parse("#d1342f");
    private static readonly OxyColor Grid = OxyColor.Parse("#e6e9ed");

    /// <summary>Whether the values are logarithms to base 10, to be labelled with their powers.</summary>
    public bool AreLogarithms { get; init; }

    public string ToSvg(int width, int height)
    {
        var (low, high) = Range();
        DataPoint Place(int evaluation) => new(evaluation + 1, double.IsNaN(Values[evaluation]) ? high : Math.Clamp(Values[evaluation], low, high));

        int columns = width / 3;
        var failed = Failures.ToHashSet();
        var line = new StairStepSeries { Color = Blue, StrokeThickness = 2 };
        line.Points.AddRange(Thin(Leaders, columns).Select(Place));
        if (Leaders.Count > 0)
        {
            line.Points.Add(new(Values.Length, Place(Leaders[^1]).Y));
        }

        var model = new PlotModel
        {
            DefaultFont = "sans-serif",
            PlotAreaBorderColor = Grey,
            PlotMargins = new(76, 4, 16, 38),
            Padding = new(0),
            Axes = { EvaluationAxis(), ValueAxis(low, high) },
            Series =
            {
                Markers(Thin(Enumerable.Range(0, Values.Length).Where(i => !failed.Contains(i)), columns).Select(Place), MarkerType.Circle, Grey),
                Markers(Thin(Failures, columns / 3).Select(Place), MarkerType.Cross, Red),
                line,
            },
        };

        // A viewBox lets the page scale the drawing.
        string svg = SvgExporter.ExportToString(model, width, height, isDocument: false);
        return $"<svg viewBox=\"0 0 {width} {height}\" role=\"img\">{svg[(svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal)) + 1)..]}";
    }

    /// <summary>Takes in the line and most of the dots. A few trials far afield would flatten the line, so they stand at the edge.</summary>
    private (double Low, double High) Range()
    {
        static double Tamed(double value) => Math.Clamp(value, -Largest, Largest);

        double[] sorted = [.. Values.Where(value => !double.IsNaN(value)).Select(Tamed).Order().DefaultIfEmpty()];
        int outliers = AreLogarithms ? 0 : sorted.Length / 50;
        double[] core = [sorted[outliers], sorted[^(outliers + 1)], .. Leaders.Select(i => Tamed(Values[i]))];
        double reach = (core.Max() - core.Min()) / 2;
        var (low, high) = (Math.Max(sorted[0], core.Min() - reach), Math.Min(sorted[^1], core.Max() + reach));
        double least = AreLogarithms ? 1 : Math.Max(1e-9 * Math.Abs(low), 1 / Largest);
        double widening = high - low < least ? (low == 0 && high == 0 ? 1 : least) : 0;
        return (low - widening, high + widening);
    }

    /// <summary>In each column of the drawing, keeps the first, the lowest, the highest and the last evaluation.</summary>
    private IEnumerable<int> Thin(IEnumerable<int> evaluations, int columns) => evaluations
        .GroupBy(i => (long)i * columns / Values.Length)
        .SelectMany(column => new[] { column.First(), column.MinBy(i => Values[i]), column.MaxBy(i => Values[i]), column.Last() }.Distinct().Order());

    private ScatterSeries Markers(IEnumerable<DataPoint> places, MarkerType shape, OxyColor colour)
    {
        double size = (Values.Length <= 200 ? 2.5 : 1.3) + (shape == MarkerType.Cross ? 1.2 : 0);
        var series = new ScatterSeries { MarkerType = shape, MarkerSize = size, MarkerFill = colour, MarkerStroke = colour };
        series.Points.AddRange(places.Select(place => new ScatterPoint(place.X, place.Y)));
        return series;
    }

    private LinearAxis EvaluationAxis() => new()
    {
        Position = AxisPosition.Bottom,
        Title = "Evaluation",
        Minimum = 0,
        Maximum = (1.01 * Values.Length) + 0.5,
        MinimumMajorStep = 1,
        MinorTickSize = 0,
        IntervalLength = 70,
        TicklineColor = Grey,
        StringFormat = "0",
    };

    private LinearAxis ValueAxis(double low, double high)
    {
        double margin = 0.05 * (high - low);
        int digits = 3 + (int)Math.Log10(Math.Max(1, Math.Max(-low, high) / (high - low)));
        return new()
        {
            Position = AxisPosition.Left,
            Minimum = low - margin,
            Maximum = high + margin,
            MinimumMajorStep = AreLogarithms ? 1 : 0,
            MinorTickSize = 0,
            IntervalLength = 36,
            TicklineColor = Grey,
            MajorGridlineStyle = LineStyle.Solid,
            MajorGridlineColor = Grid,
            LabelFormatter = value => AreLogarithms ? $"1e{(int)Math.Round(value)}" : Numbers.Rounded(Math.Abs(value) < 1e-6 * margin ? 0 : value, Math.Max(digits, 5)),
        };
    }
}
