namespace Gradless;

/// <summary>
/// A jump at the centre, in the value or in one of its derivatives. The size of a fit's residual cannot tell one from noise.
/// Its pattern can: a jump leaves a known one, with the same height at every step.
/// </summary>
/// <param name="Order">What jumps: 0 for the value, 1 for the slope, 2 for the curvature.</param>
/// <param name="Height">The size of the pattern's coefficient, with its error added.</param>
internal readonly record struct Discontinuity(int Order, double Height)
{
    /// <summary>A cubic and one pattern leave two of seven values to judge the fit by.</summary>
    private const int FewestValues = 7;

    /// <summary>A polynomial of higher degree would absorb most of a pattern.</summary>
    private const int MostDegree = 6;

    /// <summary>Fits this many levels apart share few samples, so they are separate evidence.</summary>
    private const int LevelsApart = 2;

    /// <summary>The smooth part's truncation may change a height by this share from one step to another.</summary>
    private const double Drift = 0.25;

    /// <summary>A pattern of which a polynomial leaves less is itself a polynomial, as a kink's is on one side of the centre.</summary>
    private const double LeastRemainder = 1e-6;

    /// <summary>
    /// Four jumps of the value, which differ in the side that the centre belongs to, then a kink and a jump in curvature.
    /// </summary>
    private static readonly Pattern[] Patterns =
        [new(0, 0, 0, 1), new(0, 1, 0, 0), new(0, -1, 0, 1), new(0, 1, 0, 1), new(1, -1, 0, 1), new(2, -1, 0, 1)];

    /// <summary>
    /// Whether a jump accounts for nearly all of the residual at one step. Odd patterns do not count:
    /// rounding errors around a round point are odd too.
    /// </summary>
    public static bool IsSuspected(SampledLine samples, double step, int output) =>
        Patterns.Any(pattern => !pattern.IsOdd && IsClear(pattern.Fit(samples, step, output)));

    /// <summary>The jump that two steps well apart both show clearly, and that no shorter one rules out.</summary>
    public static Discontinuity? Find(StepSequence steps, int output)
    {
        for (int index = 0; steps.Visited.Count > 1 && index < Patterns.Length; index++)
        {
            Measured surest = Measured.Unknown;
            int? firstSeen = null;
            foreach (int level in steps.Visited)
            {
                Measured height = Patterns[index].Fit(steps.Samples, steps[level], output);
                if (Math.Abs(height.Value - surest.Value) > height.Error + surest.Error + (Drift * Math.Abs(surest.Value)))
                {
                    break;
                }

                if (IsClear(height) && level - (firstSeen ??= level) >= LevelsApart)
                {
                    return new(Patterns[index].Order, Math.Abs(height.Value) + height.Error);
                }

                surest = surest.OrSurer(height);
            }
        }

        return null;
    }

    /// <summary>How far the jump can move a derivative of this order that is taken over this step.</summary>
    public double Effect(int derivative, double step) => derivative * Height * Power(step, Order - derivative);

    private static bool IsClear(Measured height) => Math.Abs(height.Value) > 2 * height.Error;

    private static double Power(double x, int exponent) => exponent switch
    {
        0 => 1,
        > 0 => x * Power(x, exponent - 1),
        _ => Power(x, exponent + 1) / x,
    };

    /// <summary>t^Order, times a number that depends only on the sign of t.</summary>
    private readonly record struct Pattern(int Order, double Below, double AtCentre, double Above)
    {
        public bool IsOdd => Order % 2 == 0 && Below == -Above;

        /// <summary>The pattern's coefficient in a least-squares fit of it and a polynomial.</summary>
        public Measured Fit(SampledLine samples, double step, int output)
        {
            Span<double> offsets = stackalloc double[SampledLine.MostInFit], values = stackalloc double[SampledLine.MostInFit];
            int count = samples.Collect(step, output, offsets, values);
            if (count < FewestValues)
            {
                return Measured.Unknown;
            }

            double centre = values[0], unit = Math.Max(Vectors.MaxAbs(values[..count]), double.Epsilon);
            Span<double> pattern = stackalloc double[count];
            for (int i = 0; i < count; i++)
            {
                (offsets[i], values[i]) = (offsets[i] / step, (values[i] - centre) / unit);
                pattern[i] = Power(offsets[i], Order) * (offsets[i] < 0 ? Below : offsets[i] > 0 ? Above : AtCentre);
            }

            int degree = Math.Min(count / 2, MostDegree), freedom = count - degree - 2;
            (double projection, double length, double squares) =
                PolynomialFit.WithColumn(offsets[..count], values[..count], degree, pattern);
            double margin = TermAnalysis.Margin(samples.LeastNoise(output, unit) / unit, Math.Sqrt(squares / freedom), freedom);
            return length < LeastRemainder
                ? Measured.Unknown
                : new Measured(projection, margin).Over(length).Over(Power(step, Order) / unit);
        }
    }
}
