namespace Gradless;

/// <summary>A full matrix Z whose columns are the frame's directions, with ZZᵀ standing for the inverse Hessian.</summary>
internal sealed class DenseMetric : Metric
{
    /// <summary>The newest step, and those before it that are fitted again: an update undoes part of the earlier ones.</summary>
    private const int StepsKept = 5;

    private readonly int n;
    private readonly double[][] steps, changes;
    private readonly double[] first, second;
    private readonly Columns columns;
    private readonly Pins pins;
    private readonly BoxedStep boxedStep;
    private readonly Valley valley;
    private bool wasBent;
    private int stepCount;
    private int pairing;
    private double frameRadius;

    public DenseMetric(Site site)
        : base(site)
    {
        n = site.Dimension;
        steps = [.. Enumerable.Range(0, StepsKept).Select(_ => new double[n])];
        changes = [.. steps.Select(_ => new double[n])];
        (first, second) = (new double[n], new double[n]);
        Edge = new Edge(n);
        columns = new Columns(site, [Slopes, SlopesBefore, Edge.Normal, .. changes], [Taken, .. steps]);
        pins = new Pins(site, columns);
        boxedStep = new BoxedStep(site, columns, pins, Edge);
        valley = new Valley(site);
    }

    public override Directions Directions => columns;

    public Edge Edge { get; }

    /// <summary>The columns that no bound has a claim on.</summary>
    public int[] FreeColumns => [.. Enumerable.Range(0, n).Where(j => !pins.IsPinned(j))];

    public ReadOnlySpan<double> Column(int j) => columns[j];

    public bool IsPinned(int j) => pins.IsPinned(j);

    /// <inheritdoc cref="Columns.Shear"/>
    public void Shear(int j, int k, double share) => columns.Shear(j, k, share);

    public override void Reset(ReadOnlySpan<double> lengths)
    {
        columns.SetToAxes(lengths);
        valley.Forget();
        ForgetSteps();
        MakeRoom(0);
    }

    public override void MakeRoom(double radius)
    {
        frameRadius = radius;
        if (pins.Renew(radius))
        {
            ForgetSteps();
        }
    }

    public override Proposal Propose()
    {
        double longest = boxedStep.Solve(Slopes, Step, Line), slope = Vectors.Dot(Slopes, Step);
        return new Proposal(slope, -slope - (Vectors.Dot(Step, Step) / 2), longest);
    }

    public override void WriteStep(double length, Span<double> point) => valley.WriteMoved(point, length, Line);

    public override void Straighten() => valley.Forget();

    /// <summary>Moves the site and the columns as a step would, until <see cref="EndRehearsal"/> puts them back.</summary>
    public void Rehearse(double length)
    {
        Site.Point.CopyTo(second, 0);
        columns.Save();
        WriteStep(length, first);
        Turn(length);
        Site.MoveTo(first, Site.Value);
    }

    public void EndRehearsal()
    {
        columns.Restore();
        Site.MoveTo(second, Site.Value);
    }

    /// <summary>Turns some columns onto the eigenvectors of the Hessian measured along them, and scales them by its eigenvalues.</summary>
    /// <param name="along">The columns.</param>
    /// <param name="hessian">Its rows. It is left diagonal.</param>
    /// <param name="error">The error in an eigenvalue, below which none is believed.</param>
    public void Diagonalise(int[] along, double[][] hessian, double error)
    {
        const int MostSweeps = 10;
        bool isDiagonal = false;
        for (int sweep = 0; sweep < MostSweeps && !isDiagonal; sweep++)
        {
            isDiagonal = true;
            for (int a = 0; a < along.Length; a++)
            {
                for (int b = 0; b < a; b++)
                {
                    if (hessian[a][b] * hessian[a][b] <= 1e-6 * Math.Abs(hessian[a][a] * hessian[b][b]))
                    {
                        continue;
                    }

                    isDiagonal = false;
                    var rotation = Rotation.Diagonalising(hessian[a][a], hessian[a][b], hessian[b][b]);
                    rotation.Apply(hessian[a], hessian[b]);
                    foreach (double[] row in hessian)
                    {
                        rotation.Apply(ref row[a], ref row[b]);
                    }

                    columns.Rotate(along[a], along[b], rotation);
                }
            }
        }

        for (int a = 0; a < along.Length; a++)
        {
            columns.Scale(along[a], 1 / Math.Sqrt(Math.Max(Math.Abs(hessian[a][a]), error)));
        }

        ForgetSteps();
    }

    /// <summary>
    /// Many poor updates can leave the columns almost in one plane, blind to a slope across it.
    /// The model then takes some axis for far stiffer than its softest direction.
    /// </summary>
    public bool MayHaveCollapsed()
    {
        double stiffest = columns.InverseTransposed().Zip(Site.InverseSizes, (row, inverseSize) => Vectors.Norm(row) / inverseSize).Max();
        return !(stiffest * LongestReach(Site.InverseSizes) < 1e6);
    }

    public override void WriteDerivatives(Span<double> gradient, Span<double> diagonal)
    {
        double[][] rows = columns.InverseTransposed();
        for (int i = 0; i < n; i++)
        {
            gradient[i] = Vectors.Dot(rows[i], Slopes);
            diagonal[i] = Vectors.Dot(rows[i], rows[i]);
        }
    }

    protected override void Update(ReadOnlySpan<double> curvatures, bool hasStep, double noise)
    {
        double stretch = hasStep ? KeepStep(noise) : 1;
        int measured = 0;
        for (int j = 0; j < n; j++)
        {
            if (!double.IsNaN(curvatures[j]))
            {
                measured++;
                columns.Scale(j, 1 / Math.Sqrt(curvatures[j]));
            }
        }

        // One step says less about the other columns the more of them there are. Of a valley's walls it says nothing.
        if (stretch > 1 && measured == 0 && !wasBent)
        {
            columns.ScaleAll(1 + ((stretch - 1) * Math.Min(1, 6.0 / n)));
        }

        for (int k = Math.Max(0, stepCount - StepsKept); hasStep && k < stepCount; k++)
        {
            columns.Fit(steps[k % StepsKept], changes[k % StepsKept]);
        }

        MakeRoom(frameRadius);
        if (hasStep && n > 1)
        {
            Orthogonalise();
        }
    }

    protected override void Follow(double length, ReadOnlySpan<double> end)
    {
        wasBent = valley.IsFollowed;
        Edge.Approach(Taken);
        Turn(length);
        valley.Extend(end);
    }

    public override void Scale(int j, double factor) => columns.Scale(j, factor);

    private void Turn(double length)
    {
        if (valley.IsFollowed)
        {
            valley.Turn(columns, length, Line);
        }
    }

    private void ForgetSteps()
    {
        stepCount = 0;
        Array.ForEach(steps, step => Array.Clear(step));
        Array.ForEach(changes, change => Array.Clear(change));
    }

    /// <summary>
    /// Stores the step with its change in slopes, and returns the factor by which it suggests lengthening every column.
    /// BFGS is quick to shorten columns and slow to lengthen them, so only lengthening needs this help.
    /// </summary>
    private double KeepStep(double noise)
    {
        const double LeastCurvature = 1e-3, DampedCurvature = 0.1;
        double[] step = steps[stepCount % StepsKept], change = changes[stepCount++ % StepsKept];
        Taken.CopyTo(step, 0);
        WriteSlopeChange(change, noise);
        double curvature = Vectors.Dot(step, change) / Vectors.Dot(step, step);
        if (curvature < LeastCurvature)
        {
            // Powell's damping: mix in enough of the present model to keep the next one convex.
            double share = (1 - DampedCurvature) / (1 - curvature);
            Vectors.Scale(change, share);
            Vectors.AddScaled(change, 1 - share, step);
        }

        return 1 / Math.Sqrt(Math.Max(curvature, DampedCurvature));
    }

    /// <summary>
    /// A few Jacobi rotations towards columns that are orthogonal in the scaled variables. The model stays the same,
    /// but its long and short directions come apart, so one that must be cut short does not spoil the others.
    /// </summary>
    private void Orthogonalise()
    {
        int distance = 1 + (pairing++ % (n / 2));
        for (int j = 0; j < n; j++)
        {
            int k = (j + distance) % n;
            if (!pins.IsPinned(j) && !pins.IsPinned(k))
            {
                Vectors.Multiply(first, columns[j], Site.InverseSizes);
                Vectors.Multiply(second, columns[k], Site.InverseSizes);
                columns.Rotate(j, k, Rotation.Diagonalising(Vectors.Dot(first, first), Vectors.Dot(first, second), Vectors.Dot(second, second)));
            }
        }
    }
}
