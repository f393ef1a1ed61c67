using Gradless.Cli.Text;

namespace Gradless.Cli.Pages;

/// <summary>The range of an axis. Positions along it are in a unit that keeps them near 1, so that no range overflows in drawing.</summary>
internal sealed class Scale
{
    /// <summary>The ratio of largest to smallest from which values are spread by their logarithms.</summary>
    private const double WideRatio = 100;

    /// <summary>Settings whose median is this many times below the largest were chosen as a geometric series.</summary>
    private const double CrowdedRatio = 8;

    private const double Margin = 0.04;

    private readonly double unit = 1;

    private Scale(double low, double high, bool isLogarithmic, bool isCount = false, double? zero = null)
    {
        (IsLogarithmic, IsCount, Zero) = (isLogarithmic, isCount, zero);
        if (!isLogarithmic && !isCount && Math.Max(-low, high) is > 0 and var size)
        {
            unit = Math.Pow(10, Math.Max(-300, Math.Floor(Math.Log10(size))));
        }

        (low, high) = (Transform(low), Transform(high));
        double margin = isCount ? Math.Max(0.5, 0.01 * (high - low)) : high - low < 1e-12 ? 0.5 : Margin * (high - low);
        (Low, High) = (low - margin, high + margin);
    }

    public double Low { get; }

    public double High { get; }

    public bool IsLogarithmic { get; }

    public bool IsCount { get; }

    /// <summary>On a logarithmic axis that takes in 0, the position at which 0 stands, beyond a break.</summary>
    public double? Zero { get; }

    /// <summary>The least distance between labels: whole numbers for counts, and whole decades.</summary>
    public double LeastStep => IsCount || IsLogarithmic ? 1 : 0;

    public static Scale Counting(int first, int last) => new(first, last, isLogarithmic: false, isCount: true);

    /// <summary>An even scale that takes in all the finite values.</summary>
    public static Scale Linear(IEnumerable<double> values)
    {
        double[] sorted = Sorted(values);
        return new(sorted[0], sorted[^1], isLogarithmic: false);
    }

    /// <summary>A logarithmic scale that takes in some positive values.</summary>
    public static Scale Decades(double[] values) => new(values.Min(), values.Max(), isLogarithmic: true);

    /// <summary>Takes in all the finite values, by decades if most would crowd at the foot of an even scale.</summary>
    public static Scale Of(IEnumerable<double> values)
    {
        double[] sorted = Sorted(values);
        return new(sorted[0], sorted[^1], IsWide(sorted[0], sorted[^1]) && sorted[sorted.Length / 2] < sorted[^1] / 20);
    }

    /// <summary>The axis of the values at which readings were taken. A dilution series is spread by decades, even with a blank.</summary>
    public static Scale OfSettings(IEnumerable<double> values)
    {
        double[] sorted = Sorted(values.Distinct()), positive = sorted[(sorted[0] == 0 ? 1 : 0)..];
        if (positive is [> 0 and var least, .., var most] && least * WideRatio <= most
            && positive[(positive.Length - 1) / 2] * CrowdedRatio <= most)
        {
            return new(sorted[0], most, isLogarithmic: true, zero: sorted[0] == 0 ? Math.Round(Math.Log10(least) - 1.25) : null);
        }

        return sorted.All(x => double.IsInteger(x) && Math.Abs(x) < 1e9) && sorted[^1] - sorted[0] < 10
            ? Counting((int)sorted[0], (int)sorted[^1])
            : Linear(sorted);
    }

    /// <summary>Takes in a line and the dots near it. Trials far afield would flatten the line, so they stand at the edge.</summary>
    public static Scale Around(IEnumerable<double> line, IEnumerable<double> dots)
    {
        double[] all = Sorted(dots), core = Sorted(line.DefaultIfEmpty(all[all.Length / 2]));
        if (core[0] == core[^1])
        {
            core = Sorted([core[0], all[all.Length / 10], all[^(1 + (all.Length / 10))]]);
        }

        // A run that reaches exactly 0 is still best seen by decades. The zeros then stand at the foot.
        double least = core[0] == 0 ? Array.Find(core, value => value > 0) : core[0];
        if (IsWide(least, core[^1]))
        {
            double foot = core[0] == 0 ? Math.Max(least / 10, double.Epsilon) : least;
            return new(foot, Math.Max(core[^1], Math.Min(all[^1], WideRatio * core[^1])), isLogarithmic: true);
        }

        double reach = core[^1] - core[0];
        return new(Math.Min(core[0], Math.Max(all[0], core[0] - reach)), Math.Max(core[^1], Math.Min(all[^1], core[^1] + reach)), false);
    }

    /// <summary>Values from one to another, evenly spaced on this axis.</summary>
    public double[] Spread(double first, double last, int count)
    {
        double from = first == 0 && Zero is { } zero ? Math.Min(last, Math.Pow(10, zero + 0.5)) : first;
        var between = Enumerable.Range(from == first ? 1 : 0, count - (from == first ? 2 : 1)).Select(i => i / (count - 1.0))
            .Select(share => IsLogarithmic && from > 0 ? from * Math.Pow(last / from, share) : double.Lerp(from, last, share));
        return [first, .. between, last];
    }

    /// <summary>Where a value stands on the axis. One beyond the range stands at its end.</summary>
    public double Position(double value) => Math.Clamp(Transform(value), Low, High);

    /// <summary>1 for a value above the range, -1 for one below it, and otherwise 0.</summary>
    public int SideOf(double value) => Transform(value) > High ? 1 : Transform(value) < Low ? -1 : 0;

    public string Label(double position)
    {
        if (IsLogarithmic)
        {
            int power = (int)Math.Round(position);
            return power == Zero ? "0" : power is >= -3 and <= 4 ? Numbers.Rounded(Math.Pow(10, power), 6) : $"1e{power}";
        }

        int digits = 3 + (int)Math.Log10(Math.Max(1, Math.Max(-Low, High) / (High - Low)));
        double value = Math.Abs(position) < 1e-6 * (High - Low) ? 0 : position * unit;
        return double.IsFinite(value) ? Digits.Rounded(value, IsCount ? 10 : Math.Max(digits, 5)) : "";
    }

    private static bool IsWide(double low, double high) => low > 0 && high / WideRatio > low;

    private static double[] Sorted(IEnumerable<double> values) => [.. values.Where(double.IsFinite).Order().DefaultIfEmpty()];

    private double Transform(double value) =>
        IsLogarithmic ? Math.Max(Math.Log10(Math.Max(value, 0)), Zero ?? double.NegativeInfinity) : value / unit;
}
