namespace Gradless;

/// <summary>
/// A jump at the centre, in the value or in one of its derivatives. Beside noise, a window's misfit alone cannot tell one
/// from more noise. Its pattern can: a break leaves a known one, with the same height at every reach.
/// </summary>
/// <param name="Order">What jumps: 0 for the value, 1 for the slope, 2 for the curvature.</param>
/// <param name="Height">The size of the pattern's coefficient, with its error added.</param>
internal readonly record struct Break(int Order, double Height)
{
    /// <summary>A cubic and one pattern leave two of seven values to judge the fit by.</summary>
    private const int FewestValues = 7;

    /// <summary>Each is t^Order times a number that depends only on the side.</summary>
    private static readonly Pattern[] Patterns = [new(0, 0, 0, 1), new(0, 1, 0, 0), new(0, -1, 0, 1), new(0, 1, 0, 1), new(1, -1, 0, 1), new(2, -1, 0, 1)];

    /// <summary>Whether a break accounts for nearly all of one window's misfit. Odd patterns do not count: rounding around a round point is odd too.</summary>
    public static bool IsSuspected(Trace trace, double reach, int output) => Patterns.Any(pattern => !pattern.IsOdd && IsClear(pattern.Fit(trace, reach, output)));

    /// <summary>The break that two windows well apart both show clearly, and that no narrower one rules out.</summary>
    public static Break? Find(Ladder ladder, int output)
    {
        for (int index = 0; ladder.Visited.Count > 1 && index < Patterns.Length; index++)
        {
            Measured surest = Measured.Unknown;
            int? firstSeen = null;
            foreach (int rung in ladder.Visited)
            {
                Measured height = Patterns[index].Fit(ladder.Trace, ladder.Reach(rung), output);
                if (Math.Abs(height.Value - surest.Value) > height.Error + surest.Error + (Math.Abs(surest.Value) / 4))
                {
                    break;
                }

                if (IsClear(height) && rung - (firstSeen ??= rung) >= 2)
                {
                    return new(Patterns[index].Order, Math.Abs(height.Value) + height.Error);
                }

                surest = surest.OrSurer(height);
            }
        }

        return null;
    }

    /// <summary>How far the break can move a derivative of this order that is taken over this reach.</summary>
    public double Effect(int derivative, double reach) => derivative * Height * Power(reach, Order - derivative);

    private static bool IsClear(Measured height) => Math.Abs(height.Value) > 2 * height.Error;

    private static double Power(double x, int exponent) => exponent switch { 0 => 1, > 0 => x * Power(x, exponent - 1), _ => Power(x, exponent + 1) / x };

    private readonly record struct Pattern(int Order, double Below, double AtCentre, double Above)
    {
        public bool IsOdd => Order % 2 == 0 && Below == -Above;

        /// <summary>The pattern's coefficient in a least-squares fit of it and a polynomial.</summary>
        public Measured Fit(Trace trace, double reach, int output)
        {
            Span<double> offsets = stackalloc double[Trace.MostInWindow], values = stackalloc double[Trace.MostInWindow];
            int count = trace.Collect(reach, output, offsets, values);
            if (count < FewestValues)
            {
                return Measured.Unknown;
            }

            double centre = values[0], unit = double.Epsilon;
            foreach (double value in values[..count])
            {
                unit = Math.Max(unit, Math.Abs(value));
            }

            Span<double> pattern = stackalloc double[count];
            for (int i = 0; i < count; i++)
            {
                (offsets[i], values[i]) = (offsets[i] / reach, (values[i] - centre) / unit);
                pattern[i] = Power(offsets[i], Order) * (offsets[i] < 0 ? Below : offsets[i] > 0 ? Above : AtCentre);
            }

            return Spectrum.Coefficient(offsets[..count], values[..count], pattern, trace.LeastNoise(output, unit) / unit).Over(Power(reach, Order) / unit);
        }
    }
}
