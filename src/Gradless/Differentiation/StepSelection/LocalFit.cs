namespace Gradless;

/// <summary>What the samples within one step of the centre say: the derivatives, their errors, and how well a polynomial fits.</summary>
internal readonly struct LocalFit
{
    /// <summary>The degree of a full fit, and so its number of samples.</summary>
    public const int MostDegree = 8;

    /// <summary>With so many samples, two terms beyond the quadratic are left to check it.</summary>
    public const int PointsToCheck = 4;

    /// <summary>Fewer samples cannot tell a plateau of the terms from a fall, nor x⁴ from a kink.</summary>
    public const int PointsToJudge = 6;

    /// <summary>One size is slight beside another below this share. Noise of real programs is slight beside their values.</summary>
    public const double Slight = 1.0 / 256;

    /// <summary>A residual this many times the tolerance is more than an underestimate of the noise would explain.</summary>
    public const double FarAbove = 16;

    /// <summary>A long formula easily makes this many times the rounding error of a short one.</summary>
    private const double LongFormula = 32;

    /// <summary>Terms that fall this many times over two degrees do so by convergence: noise seldom does by chance.</summary>
    private const double ConvergentFall = 16;

    /// <summary>A polynomial that leaves less than this share of the signal has caught the function's shape.</summary>
    private const double ResolvedShare = 1.0 / 32;

    /// <summary>Samples this many times the centre's value have lost over three of its digits.</summary>
    private const double Dwarfing = 4096;

    /// <summary>
    /// A slope with this relative error is as good as a plain central difference could give, and is not improved for rounding.
    /// </summary>
    private const double GoodSlope = 1e-7;

    /// <summary>Nor is one whose error a shorter step could not cut this many times.</summary>
    private const double WorthwhileGain = 64;

    /// <param name="offsets">The points, the centre first. They are overwritten.</param>
    /// <param name="values">Their values, likewise.</param>
    /// <param name="step">The size of the largest offset, near enough.</param>
    /// <param name="floor">What is known of the output.</param>
    /// <param name="measuredNoise">The noise measured on this line, or 0.</param>
    /// <param name="pointSize">The size of the centre, in the units of the offsets.</param>
    public LocalFit(Span<double> offsets, Span<double> values, double step, NoiseFloor floor, double measuredNoise, double pointSize)
    {
        (Step, Points, Size) = (step, offsets.Length - 1, Math.Abs(floor.FirstValue));
        SmallestStair = Stair(values);
        double largest = Vectors.MaxAbs(values);
        foreach (ref double value in values)
        {
            value -= floor.FirstValue;
        }

        // Rounding the argument by δ changes a value by about δ·rise/step, and the centre's likewise.
        double rise = Vectors.MaxAbs(values), argumentRounding = floor.ArgumentPrecision * pointSize;
        IsConstant = rise == 0;
        Noise = Math.Max(measuredNoise, floor.At(largest));
        double arithmetic = (LongFormula * NoiseFloor.OfArithmetic(largest)) + (2 * (argumentRounding / step) * rise);
        Tolerance = Math.Max(Significance.Significant * Noise, arithmetic);

        // Scaling by powers of two is exact, and keeps the squares in range whatever the units.
        double unit = Math.ScaleB(1, Math.ILogB(Math.Clamp(rise, Noise, double.MaxValue) + double.Epsilon));
        double length = Math.ScaleB(1, Math.ILogB(step));
        for (int i = 0; i < values.Length; i++)
        {
            (offsets[i], values[i]) = (offsets[i] / length, values[i] / unit);
        }

        var fit = new PolynomialFit(offsets, values, MostDegree, stackalloc double[PolynomialFit.StorageLength(MostDegree)]);
        Degree = fit.Degree;
        (LinearTerm, QuadraticTerm, HigherTerms) = (unit * fit.Term(1), unit * fit.Term(2), unit * fit.Pair(4));
        double distance = (pointSize > 0 ? pointSize : 1) / step, residual = fit.Residual(Degree).Deviation;
        Range = Math.Max(Size, Math.Max(LinearTerm, QuadraticTerm * distance) * distance / 4);
        Residual = unit * residual;
        Decay = Degree < PointsToCheck || Residual == 0 ? 0 : Math.Min(1, residual / fit.Pair(Degree - 2));
        Curvature = fit.BestDerivative(2, Noise / unit).Over(length / unit).Over(length);

        // The function's own rounding of its argument moves the point, and no spread of values can show that.
        double shift = argumentRounding * Math.Abs(Curvature.Value);
        Slope = fit.BestDerivative(1, Noise / unit).Over(length / unit).Widened(double.MaxNumber(0, shift));
        IsLimitedByRounding = Size > 0 && DwarfsCentre && Slope.Error > Math.Max(GoodSlope * Math.Abs(Slope.Value), WorthwhileGain * shift)
            && Noise > WorthwhileGain * Math.Max(measuredNoise, floor.At(Size));
    }

    public double Step { get; }

    /// <summary>The number of samples, not counting the centre.</summary>
    public int Points { get; }

    public int Degree { get; }

    public Measured Slope { get; }

    public Measured Curvature { get; }

    /// <summary>The size of the value at the centre.</summary>
    public double Size { get; }

    /// <summary>How large the values would be over a distance near the point's own size. A value near 0 says nothing of that.</summary>
    public double Range { get; }

    /// <summary>The deviation known before the fit: stated, measured, or that of rounding.</summary>
    public double Noise { get; }

    /// <summary>The largest residual that noise explains.</summary>
    public double Tolerance { get; }

    /// <summary>|c_1|, for the coefficients c_k of the orthonormal polynomials.</summary>
    public double LinearTerm { get; }

    /// <summary>|c_2|.</summary>
    public double QuadraticTerm { get; }

    /// <summary>The size of c_3 and c_4.</summary>
    public double HigherTerms { get; }

    /// <summary>The size of the last two terms: truncation and noise together.</summary>
    public double Residual { get; }

    /// <summary>The last two terms over the two before them. Near 1 on a plateau.</summary>
    public double Decay { get; }

    /// <summary>Whether every value equals that at the centre.</summary>
    public bool IsConstant { get; }

    /// <summary>If enough samples to judge take only two or three different values, the least gap between those. Otherwise 0.</summary>
    public double SmallestStair { get; }

    /// <summary>
    /// Whether the slope is unsure only because the samples are far larger than the centre, and so more coarsely rounded.
    /// </summary>
    public bool IsLimitedByRounding { get; }

    public double Signal => Math.Max(LinearTerm, QuadraticTerm);

    /// <summary>Whether the samples are far larger than the value at the centre.</summary>
    public bool DwarfsCentre => Signal > Dwarfing * Size;

    /// <summary>Whether there are terms to spare, by which to check the fit.</summary>
    public bool HasSpareTerms => Points >= PointsToCheck;

    /// <summary>Whether there are terms beyond <see cref="HigherTerms"/>, so that the residual is not the function's own shape.</summary>
    public bool HasTail => Degree > PointsToCheck;

    /// <summary>Whether noise explains the residual.</summary>
    public bool IsWithinNoise => Residual <= Tolerance;

    /// <summary>Whether the terms are still falling, so that the residual is truncation.</summary>
    public bool IsConverging => Decay < 1 / ConvergentFall;

    /// <summary>Whether the polynomial has caught the function's shape at all.</summary>
    public bool IsResolved => IsWithinNoise || Residual < ResolvedShare * Signal;

    /// <summary>Whether the function has moved so little beside the noise that any shape, even a jump, would fit.</summary>
    public bool IsFlat => Math.Max(Signal, Math.Max(HigherTerms, Residual)) <= Significance.Clear * Deviation;

    /// <summary>The deviation of the values: what was known, or the residual if that is more and has reached its plateau.</summary>
    public double Deviation => HasTail && IsWithinNoise && !IsConverging ? Math.Max(Noise, Residual) : Noise;

    /// <summary>
    /// Whether the signal has grown at least as the step's root. A polynomial's does, and that of a function which levels off not.
    /// </summary>
    public bool Outgrows(in LocalFit shorter) => shorter.IsFlat || Signal >= shorter.Signal * Math.Sqrt(Step / shorter.Step) / 2;

    /// <summary>Whether the quadratic term has grown at least as the step, as a true one does, or could not be seen before.</summary>
    public bool CurvesBeyond(in LocalFit shorter) =>
        !Significance.IsSignificant(shorter.QuadraticTerm, shorter.Deviation)
        || QuadraticTerm >= shorter.QuadraticTerm * (Step / shorter.Step) / 2;

    private static double Stair(ReadOnlySpan<double> values)
    {
        int different = 0;
        for (int i = 0; i < values.Length && different <= 3; i++)
        {
            different += values[..i].Contains(values[i]) ? 0 : 1;
        }

        // A centre that stands alone above a level floor is a narrow peak.
        bool isStaircase = values.Length > PointsToJudge && different is 2 or 3 && values[2..].ContainsAnyExcept(values[1]);
        return isStaircase ? Rounding.SmallestGap(values) : 0;
    }
}
