namespace Gradless;

/// <summary>
/// What a Gauss–Newton model says of its point. It changes nothing, and only a model of an exact frame may give a verdict.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="sampler">The Jacobian, with its errors and the noise.</param>
/// <param name="model">The model.</param>
/// <param name="centre">Its point.</param>
/// <param name="sizes">Each variable's size.</param>
internal sealed class SparseVerdict(DescentProblem problem, JacobianSampler sampler, GaussNewtonModel model, Sample centre, double[] sizes)
{
    /// <summary>
    /// The share of each variable to which it must be pinned, as in the trust-region method. A last step then adds digits.
    /// </summary>
    private const double DefaultShare = 1e-4;

    /// <summary>Columns are refined until none can change a standard error by more than this share.</summary>
    private const double WantedAccuracy = 0.03;

    /// <summary>A column whose error may change a standard error by this share cannot be told from a mix of the others.</summary>
    private const double LeastAccuracy = 0.25;

    /// <summary>The draws of noise that are passed through the model. Their root mean square is seldom under half of the truth.</summary>
    private const int Draws = 6;

    /// <summary>A step of this many straight lengths changes an exponential by e⁴⁰, which no data call for.</summary>
    private const double FarBeyond = 20;

    private IEnumerable<int> All => Enumerable.Range(0, sizes.Length);

    private double Share => problem.PointTolerance ?? DefaultShare;

    private double Value { get; } = problem.Roles.Objective(centre.Values);

    /// <summary>A loss that the last step will remove, or that is next to nothing beside one row's.</summary>
    private double Negligible => (2 * model.Reduction) + (DefaultShare * DefaultShare * Value / sampler.Jacobian.Terms);

    /// <summary>The deviation that the residuals' noise gives to the loss.</summary>
    public double LossNoise =>
        Vectors.Norm([.. centre.Values.Zip(sampler.Noise, (value, noise) => (Math.Abs(problem.Roles.Loss.Slope(value)) + noise) * noise)]);

    /// <summary>The test that all methods share.</summary>
    public bool IsPinned => model.Reduction <= problem.ValueTolerance || Pinning.Holds(
        centre.Point,
        Array.ConvertAll(model.Variances, Math.Sqrt),
        Array.ConvertAll(sizes, size => 1 / size),
        model.Reduction,
        Value,
        Share,
        problem.PointTolerance ?? (Share * Share));

    /// <summary>Whether noise alone could have made every variable's step.</summary>
    /// <param name="withSlopeErrors">
    /// Whether the Jacobian's errors count too. They are only bounds, so they count once nothing helps.
    /// </param>
    public bool IsWithinNoise(bool withSlopeErrors) =>
        Scatter(withSlopeErrors).Zip(model.Newton).All(each => !Significance.IsSignificant(each.Second, each.First));

    /// <summary>The relative error that each column should have, for the sake of the standard errors.</summary>
    /// <remarks>A point that is not pinned may pass only for its noise, and it takes a second step to tell that from curvature.</remarks>
    public double[] Tolerances()
    {
        double most = IsPinned ? JacobianSampler.Tolerable : JacobianSampler.Fine;
        return [.. All.Select(j => CurvesDown(j) ? 0 : Math.Min(most, model.Factor.Includes(j) ? WantedAccuracy / Inflation(j) : 1))];

        double Inflation(int j) => Math.Sqrt(model.Hessian[j][0] * model.Variances[j]);
    }

    /// <summary>The variables that change no residual smoothly, so that the model has no slope for them.</summary>
    public int[] WithoutSlope() => [.. All.Where(j => sampler.Searches[j].Best is null)];

    /// <summary>
    /// Those, and the curved ones that others make up for, that sit on a saddle, or whose step is far too long for their slope.
    /// </summary>
    public int[] OnPlateaus() =>
    [
        .. All.Where(j => sampler.Searches[j].Best is null || (double.IsFinite(sampler.Straight[j]) && !model.Held[j]
            && (!model.Factor.Includes(j) || Math.Abs(model.Newton[j]) > FarBeyond * sampler.Straight[j] || CurvesDown(j)))),
    ];

    /// <summary>The verdict on a point from which no step is left to take.</summary>
    public Verdict Conclude()
    {
        int[] lost = Array.FindAll(WithoutSlope(), MayGain), failing = Array.FindAll(lost, j => sampler.Searches[j].HasFailed);
        int[] dependent =
            [.. All.Where(j => !model.Held[j] && (!model.Factor.Includes(j) || Inexactness(j) > LeastAccuracy) && MayGain(j))];
        return Value == 0 && Vectors.MaxAbs(centre.Values) > 0 ? new(Cause.Underflow)
            : Value == 0 ? new(Cause.ZeroResiduals)
            : failing.Length > 0 ? problem.About(new(Cause.Failures), failing)
            : lost.Length == sizes.Length && !lost.Any(j => sampler.Searches[j].HasEffect) ? new(Cause.Constant)
            : lost.Length > 0 ? problem.About(new(Cause.Plateau), lost)
            : dependent.Length > 0 ? problem.About(new(Cause.Dependent), dependent)
            : !(IsPinned || IsWithinNoise(withSlopeErrors: true)) || All.Any(CurvesDown) ? new(Cause.Kink)
            : Scatter(withSlopeErrors: false).Zip(sizes).All(each => each.First <= Share * each.Second) ? new(Cause.Minimum)
            : new(Cause.Noise, LossNoise);
    }

    /// <summary>A group with too few rows is fitted exactly. Its variables are undetermined, but no change in them can gain more.</summary>
    private bool MayGain(int j) => problem.Grouping?.OfVariable[j] is null or Grouping.Shared
        || problem.Roles.Loss.Of(Array.ConvertAll(sampler.Jacobian.RowsOf(j), i => centre.Values[i])) > Negligible;

    /// <summary>The most that a column's error can change a standard error, as a share of it. H is at most 2JᵀJ.</summary>
    private double Inexactness(int j) => sampler.Searches[j].Error * Math.Sqrt(2 * model.Variances[j]);

    /// <summary>H leaves out Σρ′ᵢ∇²rᵢ, whose diagonal the bends give. If that outweighs H, the point is a saddle.</summary>
    private bool CurvesDown(int j)
    {
        if (sampler.Searches[j].Best is not { } along)
        {
            return false;
        }

        // After one step the bends are all that is known of the noise, so they must be checked by a second before they are excused.
        (int[] rows, double[] noise) = (sampler.Jacobian.RowsOf(j), sampler.Searches[j].Attempts > 1 ? sampler.Noise : sampler.Rounded);
        double omitted = 0, variance = 0;
        for (int k = 0; k < rows.Length; k++)
        {
            double slope = 2 * problem.Roles.Loss.Slope(centre.Values[rows[k]]), error = slope * noise[rows[k]] * along.BendGain;
            (omitted, variance) = (omitted + (slope * along.Bends[k]), variance + (error * error));
        }

        double rise = (model.Hessian[j][0] * along.Step * along.Step) + omitted;
        return !model.Held[j] && rise < 0 && Significance.IsAboveNoise(rise, Math.Sqrt(variance));
    }

    /// <summary>The deviation that noise gives to each variable's step, from draws with fixed signs.</summary>
    private double[] Scatter(bool withSlopeErrors)
    {
        (SparseJacobian jacobian, LossFunction loss) = (sampler.Jacobian, problem.Roles.Loss);
        double[] ofColumns = [.. sampler.Searches.Select((each, j) => withSlopeErrors && each.Best is not null ? each.Error * Pull(j) : 0)];
        double[] squares = new double[sizes.Length];
        ulong seed = 0;
        for (int draw = 0; draw < Draws; draw++)
        {
            double[] pulls = [.. sampler.Noise.Select((noise, i) => Signed(loss.Curvature(centre.Values[i]) * noise))];
            double[] gradient = jacobian.TransposeTimes(pulls);
            double[] step = model.Factor.Solve([.. gradient.Zip(ofColumns, (slope, error) => slope + Signed(error))]);
            Vectors.Multiply(step, step, step);
            Vectors.AddScaled(squares, 1.0 / Draws, step);
        }

        return [.. squares.Select((square, j) => Math.Max(Math.Sqrt(square), Rounding.Ulp(centre.Point[j])))];

        double Signed(double size) => (Gradless.Scatter.Mix(++seed) & 1) == 0 ? size : -size;

        // The root mean square of ρ′ on a column's rows.
        double Pull(int j) =>
            Vectors.Norm([.. jacobian.RowsOf(j).Select(i => loss.Slope(centre.Values[i]))]) / Math.Sqrt(jacobian.RowsOf(j).Length);
    }
}
