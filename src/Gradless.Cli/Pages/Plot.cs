using System.Globalization;
using System.Net;
using System.Text;
using Gradless.Cli.Text;
using OxyPlot;
using OxyPlot.Axes;

namespace Gradless.Cli.Pages;

/// <summary>
/// A drawing as SVG, with axes by OxyPlot. Text reaches it only through <see cref="Label"/>, and so stays text.
/// Its size does not grow with the data: each series is one path, with one mark for all the points that would cover each other.
/// </summary>
internal sealed partial class Plot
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

    /// <summary>In pixels: the room for an axis's title, for a line of the legend, and for one of its letters.</summary>
    private const int TitleRoom = 26, LegendLine = 22, Letter = 8;

    /// <summary>A dot, a square, a triangle, a diamond and an inverted triangle, which tell series apart without colour.</summary>
    private static readonly string[] Marks =
        ["h0", "m-3-3h6v6h-6z", "m0-4l4 7h-8z", "m0-4.5l4.5 4.5l-4.5 4.5l-4.5-4.5z", "m0 4l4-7h-8z"];

    private readonly int width;
    private readonly int height;
    private readonly Scale across;
    private readonly Scale upward;
    private readonly LinearAxis horizontal;
    private readonly LinearAxis vertical;
    private readonly OxyRect area;
    private readonly StringBuilder svg = new();

    /// <param name="width">The width in pixels.</param>
    /// <param name="height">The height.</param>
    /// <param name="across">The horizontal axis.</param>
    /// <param name="upward">The vertical axis.</param>
    /// <param name="titles">The axes' titles, for a figure that must stand alone. It is then set as for print, with no grid.</param>
    /// <param name="legendRoom">The width to leave for a <see cref="Legend"/>.</param>
    public Plot(int width, int height, Scale across, Scale upward, (string Across, string Upward)? titles = null, int legendRoom = 0)
    {
        (this.width, this.height, this.across, this.upward) = (width, height, across, upward);
        bool forPrint = titles is not null;
        int room = forPrint ? TitleRoom : 0;
        horizontal = AxisOf(across, AxisPosition.Bottom, spacing: Math.Max(70, 9 * LongestLabel(across)), forPrint);
        vertical = AxisOf(upward, AxisPosition.Left, spacing: 36, forPrint);
        var model = new PlotModel
        {
            DefaultFont = "sans-serif",
            DefaultFontSize = forPrint ? 14 : 12,
            PlotAreaBorderColor = OxyColor.Parse(forPrint ? Ink : Grey),
            PlotMargins = new(room + Math.Max(72, 16 + ((forPrint ? Letter : 7) * LongestLabel(upward))), 6, 16 + legendRoom, 26 + room),
            Padding = new(0),
            Axes = { horizontal, vertical },
        };

        string axes = SvgExporter.ExportToString(model, width, height, isDocument: false);
        int start = axes.IndexOf('>', axes.IndexOf("<svg", StringComparison.Ordinal)) + 1;
        svg.Append(axes.AsSpan(start..axes.LastIndexOf("</svg>", StringComparison.Ordinal)));
        area = model.PlotArea;
        if (titles is var (below, beside))
        {
            double left = Math.Max(16, area.Left - 36 - (Letter * LongestLabel(upward)));
            Label(Wording.Shorten(beside, height / 7), new(left, area.Center.Y), "middle", size: 15, angle: -90);
            Label(Wording.Shorten(below, width / 9), new(area.Center.X, height - 7), "middle", size: 15);
            DrawDecades();
        }
    }

    /// <summary>The width that a legend of these names needs.</summary>
    public static int LegendRoom(IEnumerable<string> names) => 44 + (Letter * names.Max(name => name.Length));

    /// <summary>The content of an SVG file that has these drawings one above another.</summary>
    public static string ToFile(IReadOnlyList<Plot> plots)
    {
        int width = plots.Max(plot => plot.width), height = plots.Sum(plot => plot.height);
        var placed = plots.Select((plot, i) => plot.Content(top: plots.Take(i).Sum(above => above.height)));
        return $"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n"
            + $"<rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n{string.Concat(placed)}</svg>\n";
    }

    /// <summary>Draws marks, and an arrowhead at the edge for each point above or below the range.</summary>
    /// <param name="points">The points.</param>
    /// <param name="colour">Their colour.</param>
    /// <param name="shape">The number of their shape; 0 is a dot.</param>
    public Plot Dots(IEnumerable<(double X, double Y)> points, string colour, int shape = 0)
    {
        var bySide = points.ToLookup(point => upward.SideOf(point.Y));
        return Mark(Distinct(bySide[0], cell: 2), colour, shape)
            .Path(Distinct(bySide[1], cell: 6).Select(place => $"M{Text(place)}m-4 5l4-5l4 5"), colour, thickness: 1.6)
            .Path(Distinct(bySide[-1], cell: 6).Select(place => $"M{Text(place)}m-4-5l4 5l4-5"), colour, thickness: 1.6);
    }

    /// <summary>Shades the area between two curves, wherever both are known.</summary>
    public Plot Band(double[] x, SummaryBand? band, string colour, double opacity)
    {
        var ends = band is null ? [] : x.Zip(band.Lower, band.Upper).ToArray();
        for (int start = 0, end; start < ends.Length; start = end + 1)
        {
            end = Array.FindIndex(ends, start, each => double.IsNaN(each.Second - each.Third)) is >= 0 and int gap ? gap : ends.Length;
            var stretch = ends[start..end];
            Shade(Places([.. stretch.Select(at => (at.First, at.Second)), .. stretch.Reverse().Select(at => (at.First, at.Third))]),
                colour, opacity);
        }

        return this;
    }

    /// <summary>Names the series, to the right of the axes.</summary>
    public Plot Legend(IEnumerable<(string Name, string Colour, int Shape)> series)
    {
        foreach (var (i, (name, colour, shape)) in series.Index())
        {
            ScreenPoint place = new(area.Right + 26, area.Top + ((i + 0.5) * LegendLine));
            Path([$"M{Text(place)}m-12 0h24"], colour, thickness: 1.6).Mark([place], colour, shape);
            Label(name, new(place.X + 20, place.Y + 5), "start", size: 14);
        }

        return this;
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

    /// <summary>Upright bars.</summary>
    public Plot Bars(IEnumerable<(double X, double Low, double High)> bars, string colour) => Path(
        bars.Select(bar => $"M{string.Join('L', Places([(bar.X, bar.Low), (bar.X, bar.High)]).Select(Text))}"),
        colour,
        thickness: 1);

    /// <summary>The drawing as an element of a page, which may scale it.</summary>
    public string ToSvg() => $"<svg viewBox=\"0 0 {width} {height}\" role=\"img\">{Content(top: 0)}</svg>";

    private static int LongestLabel(Scale scale)
    {
        double step = Math.Pow(10, Math.Floor(Math.Log10((scale.High - scale.Low) / 4)));
        return Enumerable.Range(0, 4).Max(i => scale.Label(step * (Math.Ceiling(scale.Low / step) + i)).Length);
    }

    private static LinearAxis AxisOf(Scale scale, AxisPosition position, double spacing, bool forPrint) => new()
    {
        Position = position,
        Minimum = scale.Low,
        Maximum = scale.High,
        MinimumMajorStep = scale.LeastStep,
        MajorStep = scale.Zero is null ? double.NaN : 1,
        MinorTickSize = 0,
        IntervalLength = spacing,
        TicklineColor = OxyColor.Parse(forPrint ? Ink : Grey),
        MajorGridlineStyle = position == AxisPosition.Left && !forPrint ? LineStyle.Solid : LineStyle.None,
        MajorGridlineColor = OxyColor.Parse(Grid),
        LabelFormatter = scale.Label,
    };

    private static string Text(ScreenPoint place) => string.Create(CultureInfo.InvariantCulture, $"{place.X:0.#} {place.Y:0.#}");

    private string Content(int top) =>
        $"<g transform=\"translate(0 {top})\" stroke-linecap=\"round\" stroke-linejoin=\"round\">{svg}</g>";

    /// <summary>The small ticks of logarithmic axes, and the break beside a zero.</summary>
    private void DrawDecades()
    {
        static IEnumerable<double> Ticks(Scale scale) => !scale.IsLogarithmic || scale.High - scale.Low > 12 ? [] :
            from decade in Enumerable.Range((int)Math.Floor(scale.Low), 14)
            from multiple in Enumerable.Range(2, 8)
            let position = decade + Math.Log10(multiple)
            where position > (scale.Zero + 0.5 ?? scale.Low) && position < scale.High
            select position;

        string OnFoot(double position) => Text(new(horizontal.Transform(position), area.Bottom));
        Path(Ticks(across).Select(position => $"M{OnFoot(position)}v3.5"), Ink, thickness: 0.8);
        Path(Ticks(upward).Select(position => $"M{Text(new(area.Left, vertical.Transform(position)))}h-3.5"), Ink, thickness: 0.8);
        if (across.Zero + 0.3 is { } gap)
        {
            Path([$"M{OnFoot(gap)}m-1 0h2"], "white", thickness: 4).Path([$"M{OnFoot(gap)}m-6 6l6-12m0 12l6-12"], Ink, thickness: 1);
        }
    }

    private void Label(string text, ScreenPoint place, string anchor, int size, int angle = 0) =>
        svg.Append(CultureInfo.InvariantCulture, $"<text transform=\"translate({Text(place)}) rotate({angle})\" text-anchor=\"{anchor}\" ")
            .Append(CultureInfo.InvariantCulture, $"font-family=\"sans-serif\" font-size=\"{size}\">")
            .Append(WebUtility.HtmlEncode(Wording.Printable(text))).Append("</text>\n");

    private void Shade(IEnumerable<ScreenPoint> outline, string colour, double opacity)
    {
        if (string.Join(' ', outline.Select(Text)) is { Length: > 0 } corners)
        {
            svg.Append(CultureInfo.InvariantCulture, $"<polygon points=\"{corners}\" fill=\"{colour}\" fill-opacity=\"{opacity}\"/>\n");
        }
    }

    private Plot Mark(ScreenPoint[] places, string colour, int shape) => (places.Length > MostLargeMarks ? -1 : shape % Marks.Length) switch
    {
        <= 0 and var dot => Path(places.Select(place => $"M{Text(place)}{Marks[0]}"), colour, thickness: dot < 0 ? 2.6 : 6),
        var other => Path(places.Select(place => $"M{Text(place)}{Marks[other]}"), colour, thickness: 1, fill: colour),
    };

    private IEnumerable<ScreenPoint> Places(IEnumerable<(double X, double Y)> points) => points
        .Where(point => !double.IsNaN(point.X) && !double.IsNaN(point.Y))
        .Select(point => horizontal.Transform(across.Position(point.X), upward.Position(point.Y), vertical));

    private ScreenPoint[] Distinct(IEnumerable<(double X, double Y)> points, int cell) =>
        [.. Places(points).DistinctBy(place => ((int)place.X / cell, (int)place.Y / cell))];

    private Plot Path(IEnumerable<string> commands, string colour, double thickness, string fill = "none")
    {
        if (string.Concat(commands) is { Length: > 0 } path)
        {
            svg.Append(
                CultureInfo.InvariantCulture, $"<path d=\"{path}\" fill=\"{fill}\" stroke=\"{colour}\" stroke-width=\"{thickness}\"/>\n");
        }

        return this;
    }
}
