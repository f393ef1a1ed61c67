namespace Gradless;

/// <summary>origin + k·step. Where both are short decimals, each value is the double nearest to the exact decimal.</summary>
internal sealed class SteppedValues : AllowedValues
{
    /// <summary>Whole numbers up to 2⁵³ are exact. This leaves a factor of 8, so that neighbours always differ.</summary>
    private const double LargestExact = 1L << 50;

    /// <summary>The step and the origin times <see cref="scale"/>, a power of ten that makes both whole if there is one.</summary>
    private readonly double step, origin, scale = 1;

    public SteppedValues(double step, double origin)
    {
        (this.step, this.origin) = (step, origin);
        for (double power = 1; power <= SeriesValues.LargestExactPowerOfTen; power *= 10)
        {
            (double wholeStep, double wholeOrigin) = (Math.Round(step * power), Math.Round(origin * power));
            if (wholeStep / power == step && wholeOrigin / power == origin && wholeStep + Math.Abs(wholeOrigin) < LargestExact)
            {
                (this.step, this.origin, scale) = (wholeStep, wholeOrigin, power);
                break;
            }
        }

        LastPlace = (long)Math.Min(LargestExact, double.MaxValue / 4 / step);
    }

    internal override bool IsFinite => false;

    internal override long FirstPlace => -LastPlace;

    internal override long LastPlace { get; }

    internal override double ValueAt(long place) => (origin + (place * step)) / scale;
}
