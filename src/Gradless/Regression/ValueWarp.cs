namespace Gradless;

/// <summary>
/// A rising function of an objective, in which it is easier to regress: w = s·ln(1 + (y − end)/s). From the lowest value, with s > 0,
/// it draws in a few huge values that would hide the differences among the good ones. From the highest, with s &lt; 0, it widens a narrow
/// well.
/// </summary>
/// <param name="End">The lowest or the highest value.</param>
/// <param name="Stretch">s; infinite for no change.</param>
internal sealed record ValueWarp(double End, double Stretch)
{
    /// <summary>The stretches that are tried, as shares of the distance from the end to the median.</summary>
    private static readonly double[] Shares = [0.3, 3];

    public static ValueWarp None { get; } = new(0, double.PositiveInfinity);

    /// <summary>The warp under which a Gaussian process makes the values most likely (Snelson, Rasmussen and Ghahramani, 2004).</summary>
    public static ValueWarp For(Sites sites, double[] values)
    {
        double median = values.Order().ElementAt(values.Length / 2);
        double[] ends = [values.Min(), values.Max()];
        return ends.Where(end => end != median)
            .SelectMany(end => Shares.Select(share => new ValueWarp(end, share * (median - end))))
            .Prepend(None)
            .MinBy(warp => warp.Misfit(sites, values))!;
    }

    public double Apply(double value) => double.IsFinite(Stretch) ? Stretch * Elementary.Log(1 + ((value - End) / Stretch)) : value;

    public double Undo(double warped) => double.IsFinite(Stretch) ? End + (Stretch * (Elementary.Exp(warped / Stretch) - 1)) : warped;

    /// <summary>dy/dw at a value.</summary>
    public double Slope(double value) => 1 + ((value - End) / Stretch);

    private double Misfit(Sites sites, double[] values)
    {
        double[] warped = Array.ConvertAll(values, Apply);
        double least = warped.Min(), range = warped.Max() - least;
        return KernelSearch.Fit(sites, Array.ConvertAll(warped, value => (value - least) / range), [Term.Constant]).Misfit
            + ((values.Length - 1) * values.Average(value => Elementary.Log(range * Slope(value))));
    }
}
