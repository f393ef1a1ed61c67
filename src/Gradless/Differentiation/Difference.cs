namespace Gradless;

/// <summary>Two values of one parameter, and the function's outputs at each with the other parameters at the centre.</summary>
/// <param name="Parameter">The parameter, among the user's.</param>
/// <param name="Size">Its size.</param>
/// <param name="First">One value.</param>
/// <param name="Second">The other.</param>
internal sealed record AxisPair(int Parameter, double Size, (double X, double[]? Outputs) First, (double X, double[]? Outputs) Second);

/// <summary>The parabola r + D·t + K·t² through each output's values at 0 and at two offsets of one variable.</summary>
internal sealed class Difference
{
    private readonly int terms;

    /// <param name="centre">The outputs at offset 0.</param>
    /// <param name="terms">How many of the outputs are residuals. Lengths are taken over those.</param>
    /// <param name="first">An offset.</param>
    /// <param name="atFirst">The outputs there.</param>
    /// <param name="second">Another offset.</param>
    /// <param name="atSecond">The outputs there.</param>
    public Difference(double[] centre, int terms, double first, ReadOnlySpan<double> atFirst, double second, ReadOnlySpan<double> atSecond)
    {
        this.terms = terms;
        Step = Math.Sqrt(Math.Abs(first)) * Math.Sqrt(Math.Abs(second));
        IsOneSided = first > 0 == second > 0;

        // In units of the step, so that nothing is out of range whatever the variable's own units.
        double a = first / Step, b = second / Step;
        (double slopeA, double slopeB) = (b / (a * (b - a)), -a / (b * (b - a)));
        (double bendA, double bendB) = (-1 / (a * (b - a)), 1 / (b * (b - a)));
        SlopeGain = Vectors.Norm([slopeA, slopeB, slopeA + slopeB]) / Step;
        BendGain = Vectors.Norm([bendA, bendB, bendA + bendB]);
        (Slopes, Bends) = (GC.AllocateUninitializedArray<double>(centre.Length), GC.AllocateUninitializedArray<double>(centre.Length));
        (slopeA, slopeB) = (slopeA / Step, slopeB / Step);
        for (int i = 0; i < centre.Length; i++)
        {
            double toFirst = atFirst[i] - centre[i], toSecond = atSecond[i] - centre[i];
            Slopes[i] = (slopeA * toFirst) + (slopeB * toSecond);
            Bends[i] = (bendA * toFirst) + (bendB * toSecond);
        }

        (Length, Bend) = (LengthOf(Slopes.AsSpan(0, terms)), LengthOf(Bends.AsSpan(0, terms)));
    }

    /// <summary>h, the geometric mean of the offsets' sizes.</summary>
    public double Step { get; }

    public bool IsOneSided { get; }

    /// <summary>Where it was taken, for the errors of other quantities.</summary>
    public AxisPair? AxisPair { get; init; }

    /// <summary>D. Its truncation error is ±h²·r‴/6: above for central offsets, below for one-sided ones.</summary>
    public double[] Slopes { get; }

    /// <summary>K·h², which is curvature and noise together.</summary>
    public double[] Bends { get; }

    /// <summary>‖D‖.</summary>
    public double Length { get; private set; }

    /// <summary>‖K‖·h².</summary>
    public double Bend { get; private set; }

    /// <summary>The deviation of D for noise of deviation 1.</summary>
    public double SlopeGain { get; }

    /// <summary>The deviation of K·h² for noise of deviation 1.</summary>
    public double BendGain { get; }

    /// <summary>The length of the noise if the bend were all noise, and so an upper limit on it.</summary>
    public double NoiseLimit => Bend / BendGain;

    /// <summary>A bound on the length of D's error that holds whether the bend is noise, curvature or a kink.</summary>
    public double ErrorBound => Math.Max(Bend / Step, NoiseLimit * SlopeGain);

    /// <summary>The Euclidean length, by the quick way unless its square is out of range.</summary>
    public static double LengthOf(ReadOnlySpan<double> vector) =>
        Vectors.Dot(vector, vector) is > 1e-280 and < 1e280 and var squares ? Math.Sqrt(squares) : Vectors.Norm(vector);

    /// <summary>Multiplies the rows, as if the function had.</summary>
    public void Rescale(Action<double[]> multiply)
    {
        multiply(Slopes);
        multiply(Bends);
        (Length, Bend) = (LengthOf(Slopes.AsSpan(0, terms)), LengthOf(Bends.AsSpan(0, terms)));
    }

    /// <summary>
    /// Compares with a wider difference. Curvature cancels from the two bends and leaves the noise, and the gap between the two slopes
    /// gives the truncation, which goes as h².
    /// </summary>
    /// <returns>The length of the noise, and that of the truncation error of this difference and of the wider one.</returns>
    public (double Noise, double Truncation, double WiderTruncation) Against(Difference wider)
    {
        double ratio = Step / wider.Step * (Step / wider.Step);
        double[] change = GC.AllocateUninitializedArray<double>(terms);
        Vectors.Combine(change, Bends, -ratio, wider.Bends);
        double noise = LengthOf(change) / Vectors.Norm([BendGain, ratio * wider.BendGain]);
        Vectors.Combine(change, Slopes, -1, wider.Slopes);
        double truncation = LengthOf(change) / (IsOneSided == wider.IsOneSided ? 1 - ratio : 1 + ratio);
        return (noise, ratio * truncation, truncation);
    }
}
