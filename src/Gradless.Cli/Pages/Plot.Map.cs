using System.Globalization;
using OxyPlot;

namespace Gradless.Cli.Pages;

internal sealed partial class Plot
{
    /// <summary>The width to leave for a <see cref="Map"/>'s scale of colours.</summary>
    public const int ColourBarRoom = 72;

    private static readonly OxyPalette Palette = OxyPalettes.Viridis(32);

    /// <summary>Colours each point by its value, and draws the scale of the colours.</summary>
    /// <param name="points">The points.</param>
    /// <param name="colours">The scale of the values.</param>
    /// <param name="grid">The rising values of each axis, if the points are on a grid. Each then fills its cell.</param>
    public Plot Map(IEnumerable<(double X, double Y, double Value, bool IsPale)> points, Scale colours, (double[] X, double[] Y)? grid)
    {
        int count = Palette.Colors.Count;
        int ShadeOf(double value) =>
            Math.Min(count - 1, (int)(count * (colours.Position(value) - colours.Low) / (colours.High - colours.Low)));

        foreach (var same in points.GroupBy(point => (Shade: ShadeOf(point.Value), point.IsPale)))
        {
            string colour = Hex(OxyColor.Interpolate(Palette.Colors[same.Key.Shade], OxyColors.White, same.Key.IsPale ? 0.6 : 0));
            _ = grid is var (columns, lines)
                ? Path(same.Select(point => Cell(Ends(columns, point.X, across, horizontal), Ends(lines, point.Y, upward, vertical)))
                    .Distinct(), colour, 0.6, colour)
                : Path(Distinct(same.Select(point => (point.X, point.Y)), cell: 2)
                    .Select(place => $"M{Text(place)}h0"), colour, thickness: 11);
        }

        foreach (var (k, colour) in Palette.Colors.Index())
        {
            double foot = area.Bottom - (area.Height * k / count);
            Path([Cell((area.Right + 8, area.Right + 20), (foot, foot - (area.Height / count)))], Hex(colour), 0.6, Hex(colour));
        }

        double range = colours.High - colours.Low, decade = Math.Pow(10, Math.Floor(Math.Log10(range / 3)));
        double step = Math.Max(colours.LeastStep, decade * (range > 15 * decade ? 5 : range > 6 * decade ? 2 : 1));
        for (double k = Math.Ceiling(colours.Low / step), last = Math.Min(k + 10, colours.High / step); k <= last && k + 1 > k; k++)
        {
            double rise = area.Height * ((k * step) - colours.Low) / range;
            Label(colours.Label(k * step), new(area.Right + 24, area.Bottom - rise + 4), "start", size: 12);
        }

        return this;
    }

    private static string Hex(OxyColor colour) => string.Create(CultureInfo.InvariantCulture, $"#{colour.R:x2}{colour.G:x2}{colour.B:x2}");

    private static string Cell((double From, double To) x, (double From, double To) y) =>
        string.Create(CultureInfo.InvariantCulture, $"M{x.From:0.#} {y.From:0.#}H{x.To:0.#}V{y.To:0.#}H{x.From:0.#}z");

    /// <summary>A cell reaches half way to its neighbours, or to the edge of the drawing.</summary>
    private static (double, double) Ends(double[] values, double value, Scale scale, OxyPlot.Axes.Axis axis)
    {
        int k = Array.BinarySearch(values, value);
        double HalfWay(int other) => (scale.Position(value) + scale.Position(values[other])) / 2;
        return (axis.Transform(k == 0 ? scale.Low : HalfWay(k - 1)), axis.Transform(k == values.Length - 1 ? scale.High : HalfWay(k + 1)));
    }
}
