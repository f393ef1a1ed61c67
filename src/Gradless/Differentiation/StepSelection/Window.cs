namespace Gradless;

/// <summary>What the samples within one reach of the centre say: the derivatives, their errors, and how well a polynomial fits.</summary>
internal readonly struct Window
{
    /// <summary>A long formula easily makes this many times the error of a short one.</summary>
    private const double LongFormula = 32;

    /// <param name="offsets">The points, the centre first. They are overwritten.</param>
    /// <param name="values">Their values, likewise.</param>
    /// <param name="reach">The size of the largest offset, near enough.</param>
    /// <param name="output">Whose values they are.</param>
    /// <param name="measuredNoise">The noise measured on this line, or 0.</param>
    /// <param name="pointSize">The size of the centre, in the units of the offsets.</param>
    public Window(Span<double> offsets, Span<double> values, double reach, NoiseFloor output, double measuredNoise, double pointSize)
    {
        (Reach, Points) = (reach, offsets.Length - 1);
        SmallestStair = Stair(values);
        double largest = 0, rise = 0;
        foreach (ref double value in values)
        {
            largest = Math.Max(largest, Math.Abs(value));
            value -= output.FirstValue;
            rise = Math.Max(rise, Math.Abs(value));
        }

        Size = Math.Abs(output.FirstValue);
        IsConstant = rise == 0;
        Noise = Math.Max(measuredNoise, output.At(largest));
        double argumentRounding = output.ArgumentPrecision * pointSize;
        Tolerance = Math.Max(Significance.Significant * Noise, (LongFormula * NoiseFloor.OfArithmetic(largest)) + (2 * (argumentRounding / reach) * rise));

        // Scaling by powers of two is exact, and keeps the squares in range whatever the units.
        double unit = Math.ScaleB(1, Math.ILogB(Math.Clamp(rise, Noise, double.MaxValue) + double.Epsilon)), length = Math.ScaleB(1, Math.ILogB(reach));
        for (int i = 0; i < values.Length; i++)
        {
            (offsets[i], values[i]) = (offsets[i] / length, values[i] / unit);
        }

        var spectrum = new Spectrum(offsets, values, stackalloc double[Spectrum.StorageLength]);
        Degree = spectrum.Degree;
        First = unit * spectrum.Term(1);
        Second = unit * spectrum.Term(2);
        double distance = (pointSize > 0 ? pointSize : 1) / reach;
        Range = Math.Max(Size, Math.Max(First, Second * distance) * distance / 4);
        Shape = unit * spectrum.Pair(4);
        Misfit = unit * spectrum.Misfit(Degree).Level;
        Decay = Degree < 4 || Misfit == 0 ? 0 : Math.Min(1, spectrum.Misfit(Degree).Level / spectrum.Pair(Degree - 2));
        Curvature = spectrum.Derivative(2, Noise / unit).Over(length / unit).Over(length);

        // The function's own rounding of its argument moves the point, and no spread of values can show that.
        Slope = spectrum.Derivative(1, Noise / unit).Over(length / unit).Widened(double.MaxNumber(0, argumentRounding * Math.Abs(Curvature.Value)));
        IsDrowned = Size > 0 && Signal > 4096 * Size && Slope.Error > Math.Max(1e-7 * Math.Abs(Slope.Value), 64 * argumentRounding * Math.Abs(Curvature.Value))
            && Noise > 64 * Math.Max(measuredNoise, output.At(Size));
    }

    public double Reach { get; }

    /// <summary>The number of samples, not counting the centre.</summary>
    public int Points { get; }

    public int Degree { get; }

    public Measured Slope { get; }

    public Measured Curvature { get; }

    /// <summary>The size of the value at the centre.</summary>
    public double Size { get; }

    /// <summary>How large the values would be over a distance of the point's own size. A value near 0 says nothing of that.</summary>
    public double Range { get; }

    /// <summary>The deviation known before the fit: stated, measured, or that of rounding.</summary>
    public double Noise { get; }

    /// <summary>The largest misfit that noise explains.</summary>
    public double Tolerance { get; }

    /// <summary>The size of the linear term.</summary>
    public double First { get; }

    /// <summary>The size of the quadratic term.</summary>
    public double Second { get; }

    /// <summary>The size of the cubic and quartic terms.</summary>
    public double Shape { get; }

    /// <summary>The size of the last two terms: truncation and noise together.</summary>
    public double Misfit { get; }

    /// <summary>The last two terms over the two before them. Near 1 on a plateau.</summary>
    public double Decay { get; }

    /// <summary>Whether every value equals that at the centre.</summary>
    public bool IsConstant { get; }

    /// <summary>If seven values or more take only two or three levels, the least gap between those. Otherwise 0.</summary>
    public double SmallestStair { get; }

    /// <summary>Whether the slope is unsure only because the values are far larger than that at the centre, and so more coarsely rounded.</summary>
    public bool IsDrowned { get; }

    public double Signal => Math.Max(First, Second);

    /// <summary>Whether there are terms to spare, by which to judge the fit.</summary>
    public bool IsChecked => Points >= 4;

    /// <summary>Whether noise explains the misfit.</summary>
    public bool IsClean => Misfit <= Tolerance;

    /// <summary>Whether the terms are still falling, so that the misfit is truncation.</summary>
    public bool IsFalling => Decay < 1.0 / 16;

    /// <summary>Whether the polynomial has caught the function's shape at all.</summary>
    public bool IsResolved => IsClean || Misfit < Signal / 32;

    /// <summary>Whether the function has moved so little beside the noise that any shape, even a step, would fit.</summary>
    public bool IsQuiet => Math.Max(Signal, Math.Max(Shape, Misfit)) <= Significance.Clear * Deviation;

    /// <summary>The deviation of the values: what was known, or the misfit if that is more and there are terms enough to call it noise.</summary>
    public double Deviation => Degree > 4 && IsClean && !IsFalling ? Math.Max(Noise, Misfit) : Noise;

    /// <summary>Whether the signal has grown with the reach, as a polynomial's does and that of a function which levels off does not.</summary>
    public bool Outgrows(in Window narrower) => narrower.IsQuiet || Signal >= narrower.Signal * Math.Sqrt(Reach / narrower.Reach) / 2;

    /// <summary>Whether the quadratic term has grown with the reach as a true one does, or could not be seen before.</summary>
    public bool Outbends(in Window narrower) => narrower.Second <= Significance.Significant * narrower.Deviation || Second >= narrower.Second * (Reach / narrower.Reach) / 2;

    private static double Stair(ReadOnlySpan<double> values)
    {
        int levels = 0;
        for (int i = 0; i < values.Length && levels <= 3; i++)
        {
            levels += values[..i].Contains(values[i]) ? 0 : 1;
        }

        // A centre that stands alone above a level floor is a narrow peak.
        return values.Length >= 7 && levels is 2 or 3 && values[2..].ContainsAnyExcept(values[1]) ? Rounding.SmallestGap(values) : 0;
    }
}
