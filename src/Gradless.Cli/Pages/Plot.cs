using System.Globalization;
using System.Text;
using OxyPlot;
using OxyPlot.Axes;

namespace Gradless.Cli.Pages;

/// <summary>
/// A drawing as SVG, with axes by OxyPlot. It holds no text of the user's, and its size does not grow with the data:
/// each series is one path, with one mark for all the points that would cover each other.
/// </summary>
internal sealed class Plot
{
    public const int Wide = 930;
    public const int Narrow = 460;

    public const string Grey = "#8a94a0";
    public const string Ink = "#39434f";
    public const string Blue = "#1763c6";
    public const string Orange = "#e8962e";
    public const string Red = "#d1342f";

    private const string Grid = "#e6e9ed";
    private const int MostLargeMarks = 300;

    private readonly Scale across;
    private readonly Scale upward;
    private readonly LinearAxis horizontal;
    private readonly LinearAxis vertical;
    private readonly StringBuilder svg = new();

    public Plot(int width, int height, Scale across, Scale upward)
    {
        (this.across, this.upward) = (across, upward);
        horizontal = AxisOf(across, AxisPosition.Bottom, spacing: Math.Max(70, 9 * LongestLabel(across)));
        vertical = AxisOf(upward, AxisPosition.Left, spacing: 36);
        var model = new PlotModel
        {
            DefaultFont = "sans-serif",
            PlotAreaBorderColor = OxyColor.Parse(Grey),
            PlotMargins = new(Math.Max(72, 16 + (7 * LongestLabel(upward))), 6, 16, 26),
            Padding = new(0),
            Axes = { horizontal, vertical },
        };

        // A viewBox lets the page scale the drawing.
        string axes = SvgExporter.ExportToString(model, width, height, isDocument: false);
        int start = axes.IndexOf('>', axes.IndexOf("<svg", StringComparison.Ordinal)) + 1;
        svg.Append(CultureInfo.InvariantCulture, $"<svg viewBox=\"0 0 {width} {height}\" role=\"img\">");
        svg.Append(axes.AsSpan(start..axes.LastIndexOf("</svg>", StringComparison.Ordinal)));
    }

    /// <summary>Draws dots, and an arrowhead at the edge for each point above or below the range.</summary>
    public Plot Dots(IEnumerable<(double X, double Y)> points, string colour)
    {
        var bySide = points.ToLookup(point => upward.SideOf(point.Y));
        var places = Distinct(bySide[0], cell: 2);
        return Path(places.Select(place => $"M{Text(place)}h0"), colour, thickness: places.Length > MostLargeMarks ? 2.6 : 5.5)
            .Path(Distinct(bySide[1], cell: 6).Select(place => $"M{Text(place)}m-4 5l4-5l4 5"), colour, thickness: 1.6)
            .Path(Distinct(bySide[-1], cell: 6).Select(place => $"M{Text(place)}m-4-5l4 5l4-5"), colour, thickness: 1.6);
    }

    public Plot Crosses(IEnumerable<(double X, double Y)> points, string colour) =>
        Path(Distinct(points, cell: 9).Select(place => $"M{Text(place)}m-3-3l6 6m-6 0l6-6"), colour, thickness: 1.2);

    public Plot Line(IEnumerable<(double X, double Y)> points, string colour, double thickness = 2)
    {
        // In each column of pixels, the first, the extremes and the last give the same picture as all.
        var kept = Places(points).Index().GroupBy(each => (int)each.Item.X).SelectMany(column =>
            new[] { column.First(), column.MinBy(each => each.Item.Y), column.MaxBy(each => each.Item.Y), column.Last() }
                .Distinct().OrderBy(each => each.Index));
        return Path(kept.Select((each, i) => $"{(i == 0 ? 'M' : 'L')}{Text(each.Item)}"), colour, thickness);
    }

    /// <summary>A line that keeps each value until the next, and the last until <paramref name="end"/>.</summary>
    public Plot Steps(IReadOnlyList<(double X, double Y)> points, double end, string colour) =>
        Line(points.SelectMany((point, i) => new[] { point, (i + 1 < points.Count ? points[i + 1].X : end, point.Y) }), colour);

    /// <summary>A line across the whole drawing.</summary>
    public Plot Level(double y, string colour) => Line([(double.NegativeInfinity, y), (double.PositiveInfinity, y)], colour, thickness: 1);

    /// <summary>Upright bars that reach a given distance above and below their points.</summary>
    public Plot Bars(IEnumerable<(double X, double Y, double Reach)> bars, string colour) => Path(
        bars.Select(bar => $"M{string.Join('L', Places([(bar.X, bar.Y - bar.Reach), (bar.X, bar.Y + bar.Reach)]).Select(Text))}"),
        colour,
        thickness: 1);

    public string ToSvg() => $"{svg}</svg>";

    private static int LongestLabel(Scale scale)
    {
        double step = Math.Pow(10, Math.Floor(Math.Log10((scale.High - scale.Low) / 4)));
        return Enumerable.Range(0, 4).Max(i => scale.Label(step * (Math.Ceiling(scale.Low / step) + i)).Length);
    }

    private static LinearAxis AxisOf(Scale scale, AxisPosition position, double spacing) => new()
    {
        Position = position,
        Minimum = scale.Low,
        Maximum = scale.High,
        MinimumMajorStep = scale.LeastStep,
        MinorTickSize = 0,
        IntervalLength = spacing,
        TicklineColor = OxyColor.Parse(Grey),
        MajorGridlineStyle = position == AxisPosition.Left ? LineStyle.Solid : LineStyle.None,
        MajorGridlineColor = OxyColor.Parse(Grid),
        LabelFormatter = scale.Label,
    };

    private static string Text(ScreenPoint place) => string.Create(CultureInfo.InvariantCulture, $"{place.X:0.#} {place.Y:0.#}");

    private IEnumerable<ScreenPoint> Places(IEnumerable<(double X, double Y)> points) => points
        .Where(point => !double.IsNaN(point.X) && !double.IsNaN(point.Y))
        .Select(point => horizontal.Transform(across.Position(point.X), upward.Position(point.Y), vertical));

    private ScreenPoint[] Distinct(IEnumerable<(double X, double Y)> points, int cell) =>
        [.. Places(points).DistinctBy(place => ((int)place.X / cell, (int)place.Y / cell))];

    private Plot Path(IEnumerable<string> commands, string colour, double thickness)
    {
        if (string.Concat(commands) is { Length: > 0 } path)
        {
            svg.Append(CultureInfo.InvariantCulture, $"<path d=\"{path}\" stroke=\"{colour}\" stroke-width=\"{thickness}\"/>\n");
        }

        return this;
    }
}
