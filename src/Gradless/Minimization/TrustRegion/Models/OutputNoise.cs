namespace Gradless;

/// <summary>
/// The noise of each output: what the user stated, what its printed digits show, and what the models measure once noise is found.
/// </summary>
internal sealed class OutputNoise
{
    /// <summary>
    /// Digits are read only if there are at most this many terms. The rounding of more is as irregular as noise, and is found as such.
    /// </summary>
    private const int MostTermsRead = 32;

    /// <summary>An estimate of noise, or of curvature, counts for this many degrees of freedom beside the next fit's.</summary>
    private const double PriorFreedom = 2, CurvaturePriorFreedom = 0.5;

    /// <summary>
    /// How far fits may raise the noise that was first measured, since they take for noise whatever they cannot model.
    /// Several terms measure it together, and so more closely.
    /// </summary>
    private const double MostRise = 5, MostRiseOfTerms = 2;

    /// <summary>The noise that is allowed for in exact values, in units of the curvature: about that of doubles.</summary>
    private const double ExactRatio = 1e-14;

    /// <summary>The values after which an output that shows all its digits is taken for exact.</summary>
    private const int ValuesToBelieve = 4;

    private readonly DescentProblem problem;
    private readonly NoiseFloor?[] digits;
    private readonly double[] measured, ceilings, curvatures, ofNoise, ofCurvature;
    private int seen;

    public OutputNoise(DescentProblem problem, int outputs)
    {
        (this.problem, IsRandom) = (problem, problem.Noise > 0);
        (Levels, measured, curvatures) = (new double[outputs], new double[outputs], new double[outputs]);
        (ofNoise, ofCurvature, ceilings) = (new double[outputs], new double[outputs], new double[outputs]);
        int terms = problem.Roles.Terms;
        digits = [.. problem.Start.Values.Select((value, i) => i >= terms || terms <= MostTermsRead ? new NoiseFloor(value, null) : null)];
    }

    /// <summary>Each output's standard deviation near the centre; 0 for an exact one.</summary>
    public double[] Levels { get; }

    /// <summary>Whether noise was found in the models' errors.</summary>
    public bool IsMeasured { get; private set; }

    /// <summary>Whether it scatters, so that more samples average it out. Rounding does not.</summary>
    public bool IsRandom { get; private set; }

    public bool Exists { get; private set; }

    /// <summary>A change in a value of this size that the rounding of a long computation cannot explain.</summary>
    public static double BeyondRounding(double size) => 1e3 * Rounding.Ulp(size);

    /// <summary>Looks for rounding in the digits of a new evaluation.</summary>
    public void See(Sample sample)
    {
        for (int i = 0; i < digits.Length; i++)
        {
            digits[i]?.See(sample.Values[i]);

            // Values with all their digits stay so, and reading them takes time. Very short ones are not yet believed.
            digits[i] = seen > ValuesToBelieve && digits[i] is { HasVaried: true, IsRounded: false } ? null : digits[i];
        }

        seen++;
    }

    /// <summary>Takes a first measure of the noise, and of the curvature as it looked from further away.</summary>
    public void Adopt(ReadOnlySpan<double> levels, ReadOnlySpan<double> amplitudes, bool isRandom)
    {
        levels[..digits.Length].CopyTo(measured);
        int terms = problem.Roles.Terms;
        double ofTerms = Vectors.Norm(levels[..terms]) / Math.Sqrt(terms);
        for (int i = 0; i < digits.Length; i++)
        {
            ceilings[i] = i < terms && terms > 1 ? MostRiseOfTerms * Math.Max(levels[i], ofTerms) : MostRise * levels[i];
        }

        amplitudes.CopyTo(curvatures);
        (IsMeasured, IsRandom) = (true, IsRandom || isRandom);
    }

    /// <summary>Noise often shrinks with the residuals. If it has not, the next fits raise it again.</summary>
    public void Shrink(double factor) => Vectors.Scale(measured.AsSpan(0, problem.Roles.Terms), factor);

    /// <summary>Sets <see cref="Levels"/> for this centre.</summary>
    public void Update(Sample centre)
    {
        for (int i = 0; i < digits.Length; i++)
        {
            double rounding = digits[i] is { HasVaried: true, IsRounded: true } floor ? floor.At(centre.Values[i]) : 0;
            Levels[i] = Math.Max(Math.Max(rounding, measured[i]), i < problem.Roles.Terms ? problem.Noise ?? 0 : 0);
        }

        Exists = Vectors.MaxAbs(Levels) > 0;
    }

    /// <summary>The least change in a group of outputs whose size can be measured.</summary>
    public double Resolution(Sample centre, Range group) =>
        Math.Max(Significance.Clear * Vectors.Norm(Levels.AsSpan(group)), BeyondRounding(Vectors.Norm(centre.Values.AsSpan(group))));

    /// <summary>The same for all outputs, each counting by its weight.</summary>
    public double Resolution(OutputWeights weights, Sample at) =>
        Math.Max(Significance.Clear * weights.Norm(Levels), BeyondRounding(weights.Norm(at.Values)));

    /// <summary>The noise in units of the curvature. One ratio serves all outputs, each counting by its weight.</summary>
    public double Ratio(OutputWeights weights)
    {
        double curvature = weights.Norm(curvatures);
        return curvature > 0 ? Math.Clamp(weights.Norm(Levels) / curvature, ExactRatio, 1) : ExactRatio;
    }

    /// <summary>Estimates noise and curvature afresh from a fit that assumed the given ratio.</summary>
    public void Learn(OutputModels models, int dimension, double ratio)
    {
        double noiseFreedom = models.SplitVariance(ofNoise, ofCurvature), curvatureFreedom = models.Count - dimension - noiseFreedom;
        for (int i = 0; i < Levels.Length && curvatureFreedom > 0; i++)
        {
            double prior = curvatures[i] > 0 ? CurvaturePriorFreedom : 0;
            curvatures[i] = Math.Sqrt(((prior * curvatures[i] * curvatures[i]) + ofCurvature[i]) / (prior + curvatureFreedom));
        }

        for (int i = 0; i < digits.Length && IsMeasured; i++)
        {
            double squares = (PriorFreedom * measured[i] * measured[i]) + (ratio * ratio * ofNoise[i]);
            measured[i] = Math.Min(Math.Sqrt(squares / (PriorFreedom + noiseFreedom)), ceilings[i]);
        }
    }
}
