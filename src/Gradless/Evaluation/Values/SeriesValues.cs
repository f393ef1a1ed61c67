namespace Gradless;

/// <summary>An E-series of IEC 60063, from 1e-20 to below 1e21. Place 0 is the value 1.</summary>
internal sealed class SeriesValues : AllowedValues
{
    public const double LargestExactPowerOfTen = 1e22;

    private const int Decades = 20;

    /// <summary>E24 is older than the rule 10^(i/n), and departs from it. E12 and E6 take every second and every fourth value.</summary>
    private static readonly int[] E24 = [10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91];

    /// <summary>One decade's values, from 100 to below 1000.</summary>
    private readonly double[] digits;

    public SeriesValues(int perDecade) => digits = [.. Enumerable.Range(0, perDecade).Select(i => DigitsAt(i, perDecade))];

    private SeriesValues(IEnumerable<int> digits) => this.digits = [.. digits.Select(each => (double)each)];

    internal override bool IsFinite => false;

    internal override long FirstPlace => -Decades * digits.Length;

    internal override long LastPlace => ((Decades + 1) * digits.Length) - 1;

    public static bool Exists(int perDecade) => perDecade is 6 or 12 or 24 or 48 or 96 or 192;

    /// <summary>Zero, and the numbers of either sign that have one significant digit, or two.</summary>
    public static AllowedValues OfDigits(int count) =>
        new BothSigns(new SeriesValues(Enumerable.Range(100, 900).Where(each => each % (count == 1 ? 100 : 10) == 0)));

    internal override double ValueAt(long place)
    {
        (long decade, long index) = Math.DivRem(place - FirstPlace, digits.Length);
        long exponent = decade - Decades - 2;
        double power = 1;
        for (long k = Math.Abs(exponent); k > 0; k--)
        {
            power *= 10;
        }

        return exponent < 0 ? digits[index] / power : digits[index] * power;
    }

    /// <summary>The standard has 920 where the rule gives 919. No other value is near a tie, so every platform rounds alike.</summary>
    private static double DigitsAt(int i, int perDecade) => perDecade <= E24.Length
        ? 10 * E24[i * E24.Length / perDecade]
        : Math.Round(100 * Math.Pow(10, (double)i / perDecade)) is var rounded && rounded == 919 ? 920 : rounded;

    private sealed class BothSigns(SeriesValues sizes) : AllowedValues
    {
        internal override bool IsFinite => false;

        internal override long FirstPlace => -LastPlace;

        internal override long LastPlace => sizes.LastPlace - sizes.FirstPlace + 1;

        internal override double ValueAt(long place) =>
            place == 0 ? 0 : Math.Sign(place) * sizes.ValueAt(sizes.FirstPlace + Math.Abs(place) - 1);
    }
}
