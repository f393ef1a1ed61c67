namespace Gradless;

/// <summary>A fit's residuals as a linear function of its parameters: their covariance, and the Gauss–Newton step that is left.</summary>
internal sealed class Linearization
{
    /// <summary>The relative error to which constraints' gradients are taken to be known, at best.</summary>
    private const double LeastNormalError = 1e-7;

    /// <summary>However coarse they are, constraints whose gradients differ by more than this are distinct.</summary>
    private const double MostNormalError = 0.1;

    private readonly FitJacobian jacobian;
    private readonly FitRows rows;
    private readonly int terms;
    private readonly double[][] slopes;
    private readonly double[][] triangle;
    private readonly double[] errors;
    private readonly double[] pulls;

    /// <summary>What each row of the Jacobian is multiplied by to give the curvature; null if by 1.</summary>
    private readonly double[]? weights;
    private readonly CountInformation? counts;

    private (Covariance, ErrorScale, Edge[])? released;

    /// <param name="jacobian">The Jacobian, with a difference in every column.</param>
    /// <param name="sample">The answer.</param>
    /// <param name="rows">What the residuals are.</param>
    /// <param name="threshold">Huber's k, if that is the loss.</param>
    /// <param name="held">The bounds and constraints that the answer rests on.</param>
    public Linearization(FitJacobian jacobian, Sample sample, FitRows rows, double threshold, Edge[] held)
    {
        (this.jacobian, this.rows, terms, Held) = (jacobian, rows, rows.Terms, held);
        slopes = [.. jacobian.Columns.Select(column => column.Best!.Slopes)];
        errors = [.. jacobian.Columns.Select(column => column.Error)];
        pulls = Residuals = sample.Values[..terms];
        if (rows.Loss == Loss.Huber)
        {
            // Huber's loss is straight beyond k: such a row pulls with ψ = ±k, and adds no curvature.
            pulls = [.. Residuals.Select(residual => Math.Clamp(residual, -threshold, threshold))];
            weights = [.. Residuals.Select(residual => Math.Abs(residual) <= threshold ? 1.0 : 0)];
        }
        else if (rows.Loss == Loss.Poisson)
        {
            Edge[] equalities = Array.FindAll(held, edge => edge.IsEquality);
            counts = new(rows.Data!, Residuals, slopes, each => Holding(TriangularFactor.Of(slopes, errors, terms, each), equalities));
            weights = counts.Weights;
        }

        triangle = TriangularFactor.Of(slopes, errors, terms, weights);
        Covariance = Holding(held);
        DegreesOfFreedom = rows.Counted - Covariance.Rank;
        Gradient = [.. slopes.Select(column => Vectors.Dot(pulls, column))];
        Decrease = Covariance.NewtonStep(Gradient).SquaredLength;
        Contraction = jacobian.Columns.Select((column, j) => Omitted(column.Best!, Covariance.Deviation(j))).Append(0).Max();
        Scale = ScaleOf(Covariance, Vectors.Dot(pulls, pulls), DegreesOfFreedom);

        double Omitted(Difference along, double deviation) =>
            2 * Math.Abs(Vectors.Dot(pulls, along.Bends)) * (deviation / along.Step) * (deviation / along.Step);
    }

    public Edge[] Held { get; }

    public double[] Residuals { get; }

    /// <summary>The covariance for residuals of variance 1, with every edge held.</summary>
    public Covariance Covariance { get; }

    public int DegreesOfFreedom { get; }

    public ErrorScale Scale { get; }

    /// <summary>The factor of <see cref="Covariance"/>; NaN if no data are left over to show it.</summary>
    public double Variance => Scale.Variance;

    /// <summary>Jᵀψ, which is half the loss's gradient.</summary>
    public double[] Gradient { get; }

    /// <summary>By how much the Gauss–Newton step should lower the loss.</summary>
    public double Decrease { get; }

    /// <summary>
    /// About the share of a Gauss–Newton step that is left for the next. That is the size of CS, where S = Σ ψᵢ∇²rᵢ is the part of
    /// the Hessian that the step omits. The differences give only the diagonal of S, so this is the largest |CⱼⱼSⱼⱼ|.
    /// </summary>
    public double Contraction { get; }

    /// <summary>Whether the step is longer than the model's noise alone would make it: √p ± √½ deviations of that noise.</summary>
    public bool IsStepReal =>
        Math.Sqrt(Decrease / RowVariance(jacobian.Noise)) > Math.Sqrt(Covariance.Rank) + (Significance.AboveNoise * Math.Sqrt(0.5));

    /// <summary>Whether the point is at the minimum, as far as its errors are concerned.</summary>
    public bool IsStationary => !IsStepReal || !(Math.Sqrt(Decrease / Variance) > ErrorAnalysis.NegligibleStep);

    /// <summary>The deviation that noise gives to the difference of two losses near this one.</summary>
    public double LossNoise(double loss) => 2 * Math.Sqrt(2 * loss * RowVariance(jacobian.NoiseFloor));

    /// <summary>Huber's correction K/μ, where μ is the share of rows within the threshold and K = 1 + (p/m)(1 − μ)/μ.</summary>
    public static double HuberFactor(double share, int parameters, int rows) =>
        share > 0 ? (1 + ((double)parameters / rows * (1 - share) / share)) / share : double.NaN;

    /// <summary>J·move.</summary>
    public double[] Change(double[] move) => Covariance.Combination(slopes, move, terms);

    public double[] ResidualsAfterStep()
    {
        double[] residuals = Change(Covariance.NewtonStep(Gradient).Step);
        Vectors.AddScaled(residuals, 1, Residuals);
        return residuals;
    }

    /// <summary>How many parameters the priors determine: the trace of their part of the hat matrix.</summary>
    public double LeverageOfPriors(Covariance covariance) => Enumerable.Range(rows.Count, terms - rows.Count)
        .Select(row => covariance.Project([.. slopes.Select(column => column[row])], new double[slopes.Length]).Along)
        .Sum(along => Vectors.Dot(along, along));

    /// <summary>How many counts the error of a column's parameter rests on; infinite if the data are not counts.</summary>
    public double CountsBehind(int column)
    {
        (double[] move, double variance) = Released().Covariance.NewtonStep([.. slopes.Select((_, j) => j == column ? 1.0 : 0)]);
        return counts?.CountsBehind(Change([.. move.Select(part => part / Math.Sqrt(variance))])) ?? double.PositiveInfinity;
    }

    /// <summary>The errors to quote. They hold only the edges that the data press against firmly.</summary>
    public (Covariance Covariance, ErrorScale Scale, Edge[] Held) Released() => released ??= Release();

    private (Covariance Covariance, ErrorScale Scale, Edge[] Held) Release()
    {
        Edge[] pressed = Edges.Pressed(Held, Gradient, held => WithoutTheRest(Holding(held)));
        Covariance wider = pressed.Length == Held.Length ? Covariance : Holding(pressed);
        return (wider, wider == Covariance ? Scale : ScaleOf(wider, Vectors.Dot(pulls, pulls), DegreesOfFreedom), pressed);

        // The misfit that an edge causes is no scatter, and would hide how firmly the data press against it.
        (Covariance, ErrorScale) WithoutTheRest(Covariance free) => (free, rows.Counted > free.Rank
            ? ScaleOf(free, Math.Max(Vectors.Dot(pulls, pulls) - free.NewtonStep(Gradient).SquaredLength, 0), rows.Counted - free.Rank)
            : ScaleOf(free, Vectors.Dot(pulls, pulls), DegreesOfFreedom));
    }

    private Covariance Holding(Edge[] held) => Holding(triangle, held);

    private Covariance Holding(double[][] factor, Edge[] held) => Covariance.OfJacobian(
        factor,
        errors,
        held.Select(edge => edge.Normal),
        Math.Clamp(Significance.AboveNoise * jacobian.RelativeError, LeastNormalError, MostNormalError));

    private ErrorScale ScaleOf(Covariance covariance, double squares, int degrees)
    {
        if (rows.IsAbsolute)
        {
            return ErrorScale.Known with { Variance = 1 + RowVariance(jacobian.KnownNoise) };
        }

        if (!rows.NeedsBalance)
        {
            double scatter = Math.Max(squares / degrees * HuberFactor(), RowVariance(jacobian.NoiseFloor));
            return new(degrees > 0 ? scatter : double.NaN, [degrees]);
        }

        // The priors are a last block, whose variance is known.
        FitRows.Block[] blocks = [.. rows.Blocks, new(rows.Count, terms - rows.Count, terms - rows.Count, HasSigma: true)];
        double[][] axes = [.. Enumerable.Range(0, covariance.Rank).Select(k => Change(covariance.Axis(k)))];
        double[] ones = [.. axes.Select(_ => 1.0)];
        double[][][] triangles =
            [.. blocks.Select(block => TriangularFactor.Of([.. axes.Select(axis => block.Of(axis).ToArray())], ones, block.Rows))];
        return new(1, [.. blocks.Zip(triangles, DegreesOf)]) { Triangles = triangles };

        static double DegreesOf(FitRows.Block block, double[][] own) =>
            block.HasSigma ? double.PositiveInfinity : block.Counted - own.Sum(column => Vectors.Dot(column, column));
    }

    private double RowVariance(double noiseLength) => noiseLength * noiseLength / terms;

    private double HuberFactor() =>
        HuberFactor(rows.Loss == Loss.Huber ? 1 - ((terms - weights!.Sum()) / rows.Counted) : 1, Covariance.Rank, rows.Counted);
}
