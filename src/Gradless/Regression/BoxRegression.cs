namespace Gradless;

/// <summary>
/// One output as a function over a whole box, with its own uncertainty: a Gaussian process about a constant,
/// or about a sparse polynomial if that predicts left-out points better. One thread at a time may use it.
/// </summary>
internal sealed class BoxRegression
{
    /// <summary>The cost grows with the cube of the number of points, so later ones than this are left out.</summary>
    public const int MostPoints = 1000;

    private const int Folds = 8;

    /// <summary>With fewer points, a polynomial that predicts them well has mostly been lucky.</summary>
    private const int LeastPointsForTrend = 12;

    /// <summary>A polynomial that leaves less than this share of the variance needs no rival.</summary>
    public const double AlmostExact = 1e-6;

    /// <summary>Noise of a tenth of the process's deviation stops it from following the last digits of a steep edge.</summary>
    private const double TameNugget = 0.01;

    /// <summary>The number of points of the box over which the predicted variance is averaged.</summary>
    private const int Probes = 128;

    private readonly double centre;

    private readonly Candidate chosen;

    /// <param name="axes">The variables.</param>
    /// <param name="points">At least one point, as coordinates.</param>
    /// <param name="values">A finite value for each.</param>
    public BoxRegression(Axis[] axes, double[][] points, double[] values)
    {
        var sites = new Sites(axes, [.. points.Take(MostPoints)]);
        values = values[..sites.Count];
        IsConstant = values.Min() == values.Max();
        centre = IsConstant ? values[0] : values.Sum(value => value / sites.Count);
        double[] scaled = Array.ConvertAll(values, value => value - centre);
        Scale = IsConstant ? 1 : Vectors.Norm(scaled) / Math.Sqrt(sites.Count - 1);
        scaled = Array.ConvertAll(scaled, value => value / Scale);

        double[]? ofPolynomial = sites.Count >= LeastPointsForTrend && !IsConstant
            ? SparsePolynomial.CrossValidate(sites, scaled, FoldsOf(sites))
            : null;
        double rival = ofPolynomial is null ? double.PositiveInfinity : MeanSquare(ofPolynomial);
        Candidate? plain = rival > AlmostExact ? Plain(sites, scaled) : null;
        Candidate? trended = ofPolynomial is not null && !(plain?.Unexplained <= rival)
            ? new(KernelSearch.Fit(sites, scaled, SparsePolynomial.Choose(sites, scaled)), ofPolynomial)
            : null;

        // The error over the whole box decides, since a polynomial that fits the points best may run wild where there are none.
        chosen = trended is null || plain?.Unexplained <= trended.Unexplained ? plain! : trended;
        chosen = chosen.Unexplained > 1 + MeanSquare(chosen.Residuals) ? Tamed(chosen.Model) : chosen;
    }

    /// <summary>The process, for values with mean 0 and standard deviation 1.</summary>
    public Kriging Model => chosen.Model;

    /// <summary>The standard deviation of the values.</summary>
    public double Scale { get; }

    public bool IsConstant { get; }

    /// <summary>The error of predicting each point without it, in units of <see cref="Scale"/>.</summary>
    public double[] Residuals => chosen.Residuals;

    /// <summary>
    /// The mean square error over the box, as a share of the values' variance. It exceeds that of the left-out points
    /// if they lie in clusters, or leave a part of the box empty.
    /// </summary>
    public double Unexplained => chosen.Unexplained;

    public static double MeanSquare(ReadOnlySpan<double> values) => Vectors.Dot(values, values) / values.Length;

    /// <summary>A value of <see cref="Model"/> in the output's own units.</summary>
    public double Unscale(double scaled) => centre + (Scale * scaled);

    public double Scaled(double value) => (value - centre) / Scale;

    public double Mean(double[] point) => Unscale(Model.Mean(point));

    /// <summary>The root mean square error of <see cref="Mean"/> as a prediction of one more evaluation there.</summary>
    public double Error(double[] point) => Scale * chosen.Error(point);

    /// <summary>The kernel is fitted to the left-out points too. Akaike's final prediction error allows for its n + 1 parameters.</summary>
    private static Candidate Plain(Sites sites, double[] scaled)
    {
        Kriging model = KernelSearch.Fit(sites, scaled, [Term.Constant]);
        double optimism = Math.Sqrt(1 + (4.0 * (sites.Axes.Length + 1) / sites.Count));
        return new(model, [.. model.LeaveOneOut().Select(site => optimism * site.Residual)]);
    }

    /// <summary>
    /// Replaces a process that may be anywhere in a part of the box that has no points. A large nugget keeps it near the values there,
    /// and it then claims to explain nothing.
    /// </summary>
    private static Candidate Tamed(Kriging wild)
    {
        var model = new Kriging(wild.Sites, wild.Values, [Term.Constant], wild.Kernel with { Nugget = TameNugget });
        return new(model, [.. model.LeaveOneOut().Select(site => site.Residual)]) { Unexplained = 1 };
    }

    /// <summary>Runs of consecutive points, since each run of an even sequence is even too, as every eighth point is not.</summary>
    private static int[] FoldsOf(Sites sites) => [.. Enumerable.Range(0, sites.Count).Select(p => p * Folds / sites.Count)];

    /// <summary>A process whose predicted variances are scaled to agree with its left-out residuals.</summary>
    private sealed class Candidate
    {
        private readonly double overconfidence;

        public Candidate(Kriging model, double[] residuals)
        {
            (Model, Residuals) = (model, residuals);
            overconfidence = MeanSquare(residuals) / model.LeaveOneOut().Average(site => site.Variance);
            Axis[] axes = model.Sites.Axes;
            var probes = new Halton(axes.Length, seed: -1);
            double[] errors = [.. Enumerable.Range(0, Probes)
                .Select(k => Error([.. probes[k].Zip(axes, (share, axis) => axis.Coordinate(axis.Quantile(share)))]))];
            Unexplained = Math.Max(MeanSquare(residuals), MeanSquare(errors));
        }

        public Kriging Model { get; }

        public double[] Residuals { get; }

        public double Unexplained { get; init; }

        public double Error(double[] point) =>
            Math.Sqrt(overconfidence * (Model.Predict(point).Variance + (Model.Variance * Model.Kernel.Nugget)));
    }
}
