using Gradless.Cli.Text;

namespace Gradless.Cli.Pages;

/// <summary>The curves of one equation, one for each group, drawn on shared axes.</summary>
internal sealed class FitChart(SummaryFit[] curves)
{
    /// <summary>More curves than this get no legend and no bands.</summary>
    public const int MostNamed = 16;

    private const int MostBars = 300;
    private const int LongestName = 28;

    /// <summary>A logarithmic axis is labelled at whole decades, and this range is sure to hold two.</summary>
    private const double LeastLogRatio = 100;

    /// <summary>From Okabe and Ito's palette, which readers with any colour vision can tell apart.</summary>
    private static readonly string[] Colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

    private readonly Scale across = Scale.OfSettings(curves.SelectMany(curve => curve.X));

    public SummaryFit[] Curves => curves;

    public bool HasData => curves[0].Measured.Length > 0;

    public string Caption => string.Concat(
        HasBars ? "Marks are the data, with bars of one sigma, and lines are the model." : "Marks are the data, and lines are the model.",
        IsNamed && curves.Any(curve => curve.Confidence is not null) ? " The 95% confidence band shows where the true curve lies." : "",
        curves is [{ Prediction: not null }] ? " The paler prediction band should hold 95% of new readings." : "");

    private bool IsNamed => curves.Length <= MostNamed;

    private bool IsSparse => curves.Sum(curve => curve.X.Length) <= MostBars;

    private bool HasBars => IsSparse && curves[0].Sigma.Length > 0;

    private string[] Names => curves.Length > 1 && IsNamed ? [.. curves.Select(curve => Wording.Shorten(curve.Name, LongestName))] : [];

    /// <summary>The charts of a fit, in the order of its equations.</summary>
    public static FitChart[] AllOf(SummaryFit fit) =>
    [
        .. fit.More.Prepend(fit).Where(curve => curve is { X.Length: > 0 }).GroupBy(curve => curve.Chart)
            .Select(chart => new FitChart([.. chart])),
    ];

    /// <summary>The data, with the model and its bands.</summary>
    public Plot Data(int width = Plot.Wide, int height = 440)
    {
        IEnumerable<(double X, double Low, double High)> BarsOf(SummaryFit curve) => curve.X.Zip(curve.Measured, curve.Sigma)
            .Where(_ => HasBars).Select(bar => (bar.First, Plain(bar.Second - bar.Third), Plain(bar.Second + bar.Third)));
        SummaryBand? Unlogged(SummaryBand? band) => band is null ? null : new(Plain(band.Lower), Plain(band.Upper));

        var plot = NewPlot(width, height, Upward(curves.SelectMany(BarsOf)), curves[0].YLabel);
        foreach (var (i, curve) in curves.Index().Where(_ => IsNamed))
        {
            plot.Band(curve.CurveX, Unlogged(curves.Length == 1 ? curve.Prediction : null), Colour(i), opacity: 0.1)
                .Band(curve.CurveX, Unlogged(curve.Confidence), Colour(i), opacity: 0.22);
        }

        foreach (var (i, curve) in curves.Index())
        {
            plot.Bars(BarsOf(curve), MarkColour(i)).Dots(curve.X.Zip(Plain(curve.Measured)), MarkColour(i), Shape(i))
                .Line(curve.CurveX.Zip(Plain(curve.CurveY)), Colour(i), thickness: IsNamed ? 1.8 : 0.8);
        }

        return plot.Legend(Names.Select((name, i) => (name, Colour(i), Shape(i))));
    }

    public Plot Residuals()
    {
        var upward = Scale.Linear(curves.SelectMany(curve => curve.Residuals).SelectMany(r => new[] { r, -r }));
        var plot = NewPlot(Plot.Wide, HasData ? 240 : 440, upward, curves[0].ResidualLabel).Level(0, Plot.Grey);
        foreach (var (i, curve) in curves.Index())
        {
            plot.Dots(curve.X.Zip(curve.Residuals), MarkColour(i), Shape(i));
        }

        return HasData ? plot : plot.Legend(Names.Select((name, i) => (name, Colour(i), Shape(i))));
    }

    private static string Colour(int curve) => Colours[curve % Colours.Length];

    /// <summary>A fit of logarithms is drawn in the units of its data.</summary>
    private double Plain(double y) => curves[0].LogBase is { } radix ? Math.Pow(radix, y) : y;

    private double[] Plain(double[] values) => Array.ConvertAll(values, Plain);

    private int Shape(int curve) => IsNamed ? curve : 0;

    private string MarkColour(int curve) => curves.Length > 1 ? Colour(curve) : IsSparse ? Plot.Ink : Plot.Grey;

    private Plot NewPlot(int width, int height, Scale upward, string title) =>
        new(width, height, across, upward, (curves[0].XLabel, title), Names.Length > 0 ? Plot.LegendRoom(Names) : 0);

    /// <summary>
    /// The data choose between an even scale and decades. The range takes in the bars, the curves and the bands,
    /// but not a pole between two rows, which would flatten the rest.
    /// </summary>
    private Scale Upward(IEnumerable<(double X, double Low, double High)> bars)
    {
        double[] measured = [.. curves.SelectMany(curve => Plain(curve.Measured))];
        var (low, high) = (measured.Min(), measured.Max());
        var bands = curves.Where(_ => IsNamed).Select(curve => (curves.Length == 1 ? curve.Prediction : null) ?? curve.Confidence);
        var others = curves.SelectMany(curve => curve.CurveY)
            .Concat(bands.OfType<SummaryBand>().SelectMany(band => band.Lower.Concat(band.Upper)))
            .Select(Plain).Concat(bars.SelectMany(bar => new[] { bar.Low, bar.High }));
        return Scale.Of(measured).IsLogarithmic || (curves[0].LogBase is not null && low > 0 && high > LeastLogRatio * low)
            ? Scale.Decades([.. measured, .. others.Where(y => y >= low / 3 && y <= 3 * high)])
            : Scale.Linear([.. measured, .. others.Where(y => y >= low - (high - low) && y <= high + (high - low))]);
    }
}
