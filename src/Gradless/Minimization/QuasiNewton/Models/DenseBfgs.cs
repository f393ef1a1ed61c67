namespace Gradless;

/// <summary>BFGS on a full factor Z, so that B = I.</summary>
internal sealed class DenseBfgs : BfgsModel
{
    /// <summary>
    /// The most variables for a full matrix. Its result costs n³ operations, so it stops well short of what memory allows.
    /// </summary>
    public const int MostVariables = 200;

    /// <summary>The newest secant pair, and those before it that are imposed again: an update undoes part of the earlier ones.</summary>
    private const int PairsKept = 5;

    /// <summary>Powell's damping: a pair whose sᵀy/sᵀs is below the first is mixed with the model until it is the second.</summary>
    private const double LeastCurvature = 1e-3, DampedCurvature = 0.1;

    /// <summary>One step speaks for about this many directions when Z is resized as a whole.</summary>
    private const double DirectionsPerStep = 6;

    /// <summary>A coupling below a thousandth is not worth a rotation.</summary>
    private const double SquaredCouplingIgnored = 1e-6;

    /// <summary>Beyond this condition of Z, rounding in its columns may hide a direction.</summary>
    private const double MostCondition = 1e9;

    private readonly int n;
    private readonly double[][] steps, changes;
    private readonly double[] first, second;
    private readonly ActiveBounds active;
    private readonly BoundedStep boundedStep;
    private readonly CurvilinearPath path;
    private bool wasCurved;
    private int pairCount, sweeps;
    private double frameRadius;

    public DenseBfgs(Iterate iterate)
        : base(iterate)
    {
        n = iterate.Dimension;
        steps = [.. Enumerable.Range(0, PairsKept).Select(_ => new double[n])];
        changes = [.. steps.Select(_ => new double[n])];
        (first, second) = (new double[n], new double[n]);
        HalfSpace = new HalfSpace(n);
        Factor = new InverseHessianFactor(iterate, [Gradient, GradientBefore, HalfSpace.Normal, .. changes], [LastStep, .. steps]);
        active = new ActiveBounds(iterate, Factor);
        boundedStep = new BoundedStep(iterate, Factor, active, HalfSpace);
        path = new CurvilinearPath(iterate);
    }

    public override Directions Directions => Factor;

    public InverseHessianFactor Factor { get; }

    public HalfSpace HalfSpace { get; }

    /// <summary>Whether a column belongs to a variable on a bound.</summary>
    public bool IsActive(int j) => active.IsActive(j);

    public override void Reset(ReadOnlySpan<double> lengths)
    {
        Factor.SetToAxes(lengths);
        path.Reset();
        ForgetPairs();
        MakeRoom(0);
    }

    public override void MakeRoom(double radius)
    {
        frameRadius = radius;
        if (active.Update(radius))
        {
            ForgetPairs();
        }
    }

    public override SearchDirection Propose()
    {
        double longest = boundedStep.Solve(Gradient, Step, Direction), slope = Vectors.Dot(Gradient, Step);
        return new SearchDirection(slope, -slope - (Vectors.Dot(Step, Step) / 2), longest);
    }

    public override void WriteStep(double length, Span<double> point) => path.WriteMoved(point, length, Direction);

    public override void Straighten() => path.Reset();

    /// <summary>Writes Z as it would be after a step.</summary>
    public void WriteFactorAfter(double length, InverseHessianFactor copy)
    {
        Factor.Entries.CopyTo(copy.Entries);
        path.Turn(copy, length, Direction);
    }

    /// <summary>Turns some columns onto the eigenvectors of the Hessian measured along them, and scales them by its eigenvalues.</summary>
    /// <param name="along">The columns.</param>
    /// <param name="hessian">Its rows. It is left diagonal.</param>
    /// <param name="error">The error in an eigenvalue, below which none is believed.</param>
    public void Diagonalise(int[] along, double[][] hessian, double error)
    {
        SymmetricEigen.Diagonalise(hessian, SquaredCouplingIgnored, (a, b, rotation) => Factor.Rotate(along[a], along[b], rotation));
        for (int a = 0; a < along.Length; a++)
        {
            Factor.Scale(along[a], 1 / Math.Sqrt(Math.Max(Math.Abs(hessian[a][a]), error)));
        }

        ForgetPairs();
    }

    /// <summary>Multiplies the curvature across a plane by a factor, and forgets the steps that say otherwise.</summary>
    public void Stiffen(Span<double> normal, double factor)
    {
        Vectors.Scale(normal, 1 / Vectors.Norm(normal));
        normal.CopyTo(first);
        Vectors.Scale(first, factor);
        Factor.Update(normal, first);
        path.Reset();
        ForgetPairs();
        DropStep();
    }

    /// <summary>
    /// Many poor updates can leave the columns almost in one plane, blind to a slope across it.
    /// The model then takes some axis for far stiffer than its softest direction.
    /// </summary>
    public bool MayHaveCollapsed()
    {
        double[] weights = Iterate.Scaling.InverseSizes;
        double stiffest = GaussJordan.Invert(Factor.Entries, weights).Zip(weights, (row, weight) => Vectors.Norm(row) / weight).Max();
        return !(stiffest * Enumerable.Range(0, n).Max(Factor.ShareOfSize) < MostCondition);
    }

    /// <summary>Moves the gradient to the end of a last step that no frame will follow: g + Bs, with B = I.</summary>
    public void PredictGradient() => Vectors.AddScaled(Gradient, HasStep ? 1 : 0, LastStep);

    /// <summary>∇f = Z⁻ᵀg, and H = Z⁻ᵀZ⁻¹. The inversion waits until somebody reads them.</summary>
    public override DerivativeWriter Derivatives()
    {
        double[] entries = [.. Factor.Entries], slopes = [.. Gradient], weights = [.. Iterate.Scaling.InverseSizes];
        return (gradient, diagonal) =>
        {
            double[][] rows = GaussJordan.Invert(entries, weights);
            for (int i = 0; i < rows.Length; i++)
            {
                (gradient[i], diagonal[i]) = (Vectors.Dot(rows[i], slopes), Vectors.Dot(rows[i], rows[i]));
            }
        };
    }

    protected override void Update(ReadOnlySpan<double> curvatures, bool hasStep, double noise)
    {
        double stretch = hasStep ? StorePair(noise) : 1;
        bool isMeasured = false;
        for (int j = 0; j < n; j++)
        {
            if (!double.IsNaN(curvatures[j]))
            {
                isMeasured = true;
                Factor.Scale(j, 1 / Math.Sqrt(curvatures[j]));
            }
        }

        // Self-scaling (Oren and Luenberger), upwards only: BFGS is quick to shorten columns and slow to lengthen them.
        // A step along a curved valley says nothing of its walls.
        if (stretch > 1 && !isMeasured && !wasCurved)
        {
            Factor.ScaleAll(1 + ((stretch - 1) * Math.Min(1, DirectionsPerStep / n)));
        }

        for (int k = Math.Max(0, pairCount - PairsKept); hasStep && k < pairCount; k++)
        {
            Factor.Update(steps[k % PairsKept], changes[k % PairsKept]);
        }

        MakeRoom(frameRadius);
        if (hasStep && n > 1)
        {
            Orthogonalise();
        }
    }

    protected override void FollowStep(double length, ReadOnlySpan<double> end)
    {
        wasCurved = path.IsCurved;
        HalfSpace.Approach(LastStep);
        path.Turn(Factor, length, Direction);
        path.Extend(end);
    }

    private void ForgetPairs()
    {
        pairCount = 0;
        Array.ForEach(steps, step => Array.Clear(step));
        Array.ForEach(changes, change => Array.Clear(change));
    }

    /// <summary>Stores the secant pair (s, y), and returns √(sᵀs/sᵀy): the factor by which it suggests lengthening every column.</summary>
    private double StorePair(double noise)
    {
        double[] step = steps[pairCount % PairsKept], change = changes[pairCount++ % PairsKept];
        LastStep.CopyTo(step, 0);
        WriteGradientChange(change, noise);
        double curvature = Vectors.Dot(step, change) / Vectors.Dot(step, step);
        if (curvature < LeastCurvature)
        {
            double share = (1 - DampedCurvature) / (1 - curvature);
            Vectors.Scale(change, share);
            Vectors.AddScaled(change, 1 - share, step);
        }

        return 1 / Math.Sqrt(Math.Max(curvature, DampedCurvature));
    }

    /// <summary>
    /// n one-sided Jacobi rotations towards columns that are orthogonal in the scaled variables. ZZᵀ stays the same,
    /// but its long and short directions come apart, so one that must be cut short does not spoil the others.
    /// </summary>
    private void Orthogonalise()
    {
        int distance = 1 + (sweeps++ % (n / 2));
        for (int j = 0; j < n; j++)
        {
            int k = (j + distance) % n;
            if (!IsActive(j) && !IsActive(k))
            {
                Vectors.Multiply(first, Factor[j], Iterate.Scaling.InverseSizes);
                Vectors.Multiply(second, Factor[k], Iterate.Scaling.InverseSizes);
                double between = Vectors.Dot(first, second);
                Factor.Rotate(j, k, Rotation.Diagonalising(Vectors.Dot(first, first), between, Vectors.Dot(second, second)));
            }
        }
    }
}
