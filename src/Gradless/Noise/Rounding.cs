using System.Globalization;
using System.Numerics;

namespace Gradless;

/// <summary>
/// The coarsest grid on which all the values seen so far lie: so many significant digits or decimals, as a program
/// prints, or so many bits, as single precision or a cancelled sum leaves. The default has seen nothing.
/// </summary>
/// <remarks>
/// Exact values can be short too: a constant, or a polynomial at round arguments.
/// So show it a few different values, from points that are not round.
/// </remarks>
internal readonly struct Rounding
{
    /// <summary>Values are read to 14 digits, which forgives the last bits that rounding by arithmetic leaves.</summary>
    private const string DigitsRead = "E13";
    private const double LastDigitRead = 1e-13;

    /// <summary>More digits than this are taken as no decimal rounding at all.</summary>
    private const int MostDigits = 12;

    /// <summary>One double in 500 is this short by chance, and a few together never are.</summary>
    private const int MostBits = 44;

    private readonly Places decimals;
    private readonly Places bits;
    private readonly double first;

    private Rounding(Places decimals, Places bits, double first) => (this.decimals, this.bits, this.first) = (decimals, bits, first);

    /// <summary>Whether the values are clearly coarser than doubles.</summary>
    public bool IsRounded => bits.Digits > 0 && (decimals.Digits <= MostDigits || bits.Digits <= MostBits);

    /// <summary>Whether every value is a single-precision number, which suggests that the arguments were rounded too.</summary>
    public bool IsSingle => bits.Digits is > 0 and <= 24;

    /// <summary>Whether the values are as short as 0, 1 or 2.5, which are as likely to be exact as rounded.</summary>
    public bool IsVeryShort => decimals.Digits <= 2;

    /// <summary>A unit in the last place of a double of this size: the gap to the next smaller one.</summary>
    public static double Ulp(double value)
    {
        double size = double.IsFinite(value) ? Math.Abs(value) : 0;
        return size - Math.BitDecrement(size);
    }

    /// <summary>Rounding to a grid is uniform noise, whose standard deviation is the spacing over √12.</summary>
    public static double DeviationOf(double spacing) => spacing / Math.Sqrt(12);

    /// <summary>The least distance between two different values, or infinity. It shows a grid that is neither decimal nor binary.</summary>
    public static double SmallestGap(ReadOnlySpan<double> values)
    {
        double gap = double.PositiveInfinity;
        for (int i = 1; i < values.Length; i++)
        {
            foreach (double other in values[..i])
            {
                gap = other == values[i] ? gap : double.MinNumber(gap, Math.Abs(other - values[i]));
            }
        }

        return gap;
    }

    /// <summary>Takes one more value into account. Zero and failed values say nothing.</summary>
    public Rounding With(double value)
    {
        if (value == 0 || !double.IsFinite(value))
        {
            return this;
        }

        // Two values that differ only beyond the digits that are read would pass for one short value.
        bool isTooFine = decimals.Digits > MostDigits || (value != first && Math.Abs(value - first) < LastDigitRead * Math.Abs(first));
        Places newDecimals = isTooFine ? new Places(MostDigits + 1, 0) : decimals.With(DecimalPlaces(value));
        return new(newDecimals, bits.With(BinaryPlaces(value)), first == 0 ? value : first);
    }

    /// <summary>The grid's spacing near a value, never below that of doubles.</summary>
    public double QuantumAt(double value)
    {
        double size = double.IsFinite(value) ? Math.Abs(value) : 0;
        double quantum = Ulp(size);
        if (bits.Digits == 0)
        {
            return quantum;
        }

        quantum = Math.Max(quantum, Math.ScaleB(1, size == 0 ? bits.Lowest : bits.LastPlace(Math.ILogB(size))));
        if (decimals.Digits <= MostDigits)
        {
            quantum = Math.Max(quantum, PowerOfTen(size == 0 ? decimals.Lowest : decimals.LastPlace(DecimalPlaces(size).First)));
        }

        return quantum;
    }

    private static (int First, int Last) DecimalPlaces(double value)
    {
        Span<char> text = stackalloc char[24];
        Math.Abs(value).TryFormat(text, out int length, DigitsRead, CultureInfo.InvariantCulture);
        int mark = text.IndexOf('E');
        int leading = int.Parse(text[(mark + 1)..length], CultureInfo.InvariantCulture);
        return (leading, leading - text[2..mark].TrimEnd('0').Length);
    }

    private static (int First, int Last) BinaryPlaces(double value)
    {
        int leading = Math.ILogB(value);
        return (leading, leading - 52 + BitOperations.TrailingZeroCount((long)Math.ScaleB(Math.Abs(value), 52 - leading)));
    }

    /// <summary>By multiplication, since Math.Pow differs between machines.</summary>
    private static double PowerOfTen(int exponent)
    {
        double power = 1;
        for (int i = Math.Abs(exponent); i > 0; i--)
        {
            power *= 10;
        }

        return exponent < 0 ? 1 / power : power;
    }

    /// <summary>The most digits, in some base, that any value used, and the lowest place that any used.</summary>
    private readonly record struct Places(int Digits, int Lowest)
    {
        public Places With((int First, int Last) places) =>
            new(Math.Max(Digits, places.First - places.Last + 1), Digits == 0 ? places.Last : Math.Min(Lowest, places.Last));

        /// <summary>Either the count of digits is fixed or the last place is. The one that is not gives the finer grid.</summary>
        public int LastPlace(int firstPlace) => Math.Max(firstPlace - Digits + 1, Lowest);
    }
}
