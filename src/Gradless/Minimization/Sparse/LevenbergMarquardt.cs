using Stage = System.Collections.Generic.IEnumerable<Gradless.PointSet>;

namespace Gradless;

/// <summary>
/// The loop of the method for large, sparse fits: a frame, then a damped Gauss–Newton step. Where a Jacobian offers no more,
/// it is replaced by a better one at the same point, and only the best kind gives a verdict. docs/large-fits.md explains it.
/// </summary>
internal sealed class LevenbergMarquardt
{
    /// <summary>
    /// A radius starts at this share of its variable's unit, over which curvature is half the slope, and grows to the second.
    /// </summary>
    private const double FirstRadius = 0.5, MostRadius = 2;

    /// <summary>A variable that shows no curvature has this many sizes as its unit.</summary>
    private const double SizesInUnit = 4;

    /// <summary>A radius grows by the first factor after a good step, and falls to the second share of a poor one.</summary>
    private const double Growth = 3, Shrinkage = 0.3;

    /// <summary>A step is good if it falls short of the expected gain by less than the first share, and poor beyond the second.</summary>
    private const double Good = 0.4, Poor = 0.75;

    /// <summary>A step of fewer units than this sees no curvature, so its failure shows an error in the Jacobian.</summary>
    private const double Short = 0.02;

    /// <summary>The retries of a step that lowers the loss but raises that of some rows, and those of one that raises the loss.</summary>
    private const int MostLocalRetries = 2, MostRetries = 10;

    /// <summary>
    /// So many steps in a row whose gain is lost in the noise, and that come no nearer by the model, show that it is spent.
    /// </summary>
    /// <remarks>Each better grade of Jacobian gets one more.</remarks>
    private const int MostIdleSteps = 2;

    /// <summary>Approximate frames are given up after this many exact ones have failed to confirm their answer.</summary>
    private const int MostCorrections = 6;

    /// <summary>The share of JᵀJ that an approximate frame's model may leave out. Its tails are less accurate than that anyway.</summary>
    private const double Negligible = 1e-8;

    private readonly DescentProblem problem;
    private readonly Colouring exact;
    private readonly double[] radii, drift;
    private Colouring cheapest;
    private Grade grade;
    private bool isOneSideEnough = true, hasMoved, hasProbedStart, lastStepFailed;
    private int corrections, idleSteps;
    private double leastReduction = double.PositiveInfinity, lastMove = double.PositiveInfinity;

    public LevenbergMarquardt(DescentProblem problem)
    {
        (this.problem, Centre, Sampler) = (problem, problem.Start, new(problem));
        cheapest = exact = Sampler.Jacobian.ExactColouring();
        (radii, drift, Sizes) = ([.. problem.Sizes.Select(_ => FirstRadius)], new double[problem.Dimension], problem.Sizes);
    }

    /// <summary>How far a Jacobian can be trusted.</summary>
    private enum Grade
    {
        Approximate,
        OneSided,
        TwoSided,
        Refined,
    }

    public JacobianSampler Sampler { get; }

    public Sample Centre { get; private set; }

    /// <summary>Where the last frame was taken. Only the last steps lie between it and <see cref="Centre"/>.</summary>
    public Sample? Linearised { get; private set; }

    public GaussNewtonModel? Model { get; private set; }

    public double[] Sizes { get; private set; }

    public int Iterations { get; private set; }

    public Verdict? Verdict { get; private set; }

    private IEnumerable<int> All => Enumerable.Range(0, problem.Dimension);

    private LossFunction Loss => problem.Roles.Loss;

    private SparseVerdict Judge => new(problem, Sampler, Model!, Centre, Sizes);

    private bool OffersStep => !Judge.IsPinned && grade switch
    {
        Grade.Approximate => true,
        Grade.OneSided => !Sampler.NeedsBothSides,
        _ => !Judge.IsWithinNoise(withSlopeErrors: idleSteps > 0),
    };

    /// <summary>Runs until there is a verdict. Each stage is carried out before the loop goes on.</summary>
    public IEnumerable<Stage> Stages(int mostIterations)
    {
        yield return Sampler.FirstSide(Centre, exact);
        Recolour();
        yield return Sampler.SecondSide(cheapest);
        grade = cheapest.IsExact ? Grade.TwoSided : Grade.Approximate;
        for (bool isStuck = false; Verdict is null;)
        {
            Linearise();
            hasMoved = false;

            // A start on a plateau is best left before steps bend the other variables to it. A zero hides others only until it moves.
            if (problem.Grouping is not null && Iterations == (problem.Start.Point.Contains(0) ? 1 : 0) && !hasProbedStart)
            {
                hasProbedStart = true;
                yield return LeavePlateaus();
            }

            if (!hasMoved && !isStuck && OffersStep)
            {
                yield return Step();
                isStuck = !hasMoved;
            }

            if (!hasMoved && grade < Grade.Refined)
            {
                yield return Improve(isStuck);
                isStuck = false;
                continue;
            }

            if (!hasMoved)
            {
                yield return LeavePlateaus();
            }

            if (!hasMoved)
            {
                Verdict verdict = Judge.Conclude();
                yield return verdict.ClaimsMinimum ? LastSteps() : [];
                Verdict = verdict.Cause == Cause.Kink && lastStepFailed ? new(Cause.Failures) : verdict;
            }
            else if (++Iterations == mostIterations)
            {
                Verdict = problem.About(new(Cause.SlowProgress, Iterations), All.Where(j => Math.Abs(Model!.Newton[j]) > Short * Sizes[j]));
            }
            else
            {
                isStuck = false;
                yield return Frame();
            }
        }
    }

    /// <summary>
    /// The cheapest frame that will do. After a short step, an approximate one would only find its own errors.
    /// It has a second side once some variable has left the stretch that was seen to be straight.
    /// </summary>
    private Stage Frame()
    {
        bool hasTwoSides = !isOneSideEnough || Sampler.NeedsBothSides || drift.Max() > 1;
        Colouring colouring = lastMove < Short ? exact : cheapest;
        grade = !colouring.IsExact ? Grade.Approximate : hasTwoSides ? Grade.TwoSided : Grade.OneSided;
        foreach (PointSet points in Sampler.FirstSide(Centre, colouring))
        {
            yield return points;
        }

        Recolour(when: colouring.IsExact);
        foreach (PointSet points in hasTwoSides ? Sampler.SecondSide(colouring) : [])
        {
            Array.Clear(drift);
            yield return points;
        }
    }

    /// <summary>Raises the Jacobian by one grade, at the same point.</summary>
    private Stage Improve(bool isStuck)
    {
        double[] tolerances = isStuck || grade < Grade.TwoSided ? new double[problem.Dimension] : Judge.Tolerances();
        Stage frame = grade++ switch
        {
            Grade.Approximate => Sampler.FirstSide(Centre, exact),
            Grade.OneSided => Sampler.SecondSide(exact),
            _ => Sampler.Search(j => tolerances[j]),
        };
        foreach (PointSet points in frame)
        {
            yield return points;
        }

        isOneSideEnough &= grade == Grade.OneSided;
        corrections += grade == Grade.OneSided ? 1 : 0;
        Recolour(when: grade == Grade.OneSided);
    }

    /// <summary>Looks for structure in a Jacobian that has just been measured column by column.</summary>
    private void Recolour(bool when = true)
    {
        if (when && problem.Grouping is null)
        {
            Colouring? found = corrections < MostCorrections ? Colouring.Discover(Sampler.Jacobian, problem.Checkpoint) : null;
            cheapest = 2 * found?.Colours.Length <= problem.Dimension ? found! : exact;
        }
    }

    private void Linearise()
    {
        if (problem.Roles.Aggregate == Aggregate.Huber)
        {
            problem.Roles.HuberThreshold = RobustScale.Threshold(Centre.Values, problem.Dimension, problem.Roles.HuberThreshold);
        }

        (Model, Linearised) = (new(problem, Sampler.Jacobian, Centre, grade == Grade.Approximate ? Negligible : 0), Centre);
        Sizes = [.. All.Select(j => WithinStraight(j, LinearSize(j, Sampler.Magnitudes)))];
    }

    /// <summary>
    /// The size of a variable that shows no curvature: its own, or the move that changes its rows by as much as some values.
    /// It owes nothing to the start, whose size is a guess if it was zero.
    /// </summary>
    private double LinearSize(int j, double[] values)
    {
        int[] region = cheapest.Regions[j];
        double slope = Difference.LengthOf(Sampler.Jacobian.Columns[j]);
        double change = Difference.LengthOf(region.Length == values.Length ? values : Array.ConvertAll(region, i => values[i]));
        return Math.Max(Math.Abs(Centre.Point[j]), change / slope) is > 0 and < double.PositiveInfinity and var size
            ? size
            : problem.Sizes[j];
    }

    private double WithinStraight(int j, double length) => Sampler.Straight[j] > 0 ? Math.Min(Sampler.Straight[j], length) : length;

    /// <summary>Tries steps of one model, each with smaller radii where the last did poorly, until one is taken or none is left.</summary>
    private Stage Step()
    {
        idleSteps = Model!.Reduction < leastReduction / 2 ? 0 : idleSteps;
        leastReduction = Math.Min(leastReduction, Model.Reduction);
        double[] units = [.. All.Select(j => WithinStraight(j, SizesInUnit * LinearSize(j, Centre.Values)))];
        var points = new PointList(problem.Dimension);
        for (int retries = 0; retries <= MostRetries && idleSteps < MostIdleSteps + (int)grade; retries++)
        {
            (double[] step, bool[] isDamped) = Model.Step([.. radii.Zip(units, (radius, unit) => radius * unit)]);
            double[] point = PointAfter(step), moves = [.. step.Zip(units, (move, unit) => Math.Abs(move) / unit)];
            if (!(moves.Max() > 0))
            {
                yield break;
            }

            yield return points.Only(point);
            double[] values = points.Values.ToArray();
            var trial = new Trial(Loss, cheapest.Regions, Centre.Values, Model.ResidualsAfter(step), values, Sampler.Noise, moves);
            lastStepFailed = double.IsNaN(trial.Gain) || (lastStepFailed && retries > 0);
            bool blamesJacobian = moves.Max() < Short && (grade == Grade.Approximate || (trial.IsWorse && grade == Grade.OneSided));
            if (blamesJacobian && trial.IsWorse)
            {
                yield break;
            }

            bool harmsSome = All.Any(j => trial.Shortfalls[j] > 1 && moves[j] > Short);
            foreach (int j in blamesJacobian ? [] : All)
            {
                bool isPoor = trial.Shortfalls[j] > Poor || (trial.IsWorse && retries >= MostLocalRetries);
                radii[j] = isPoor && trial.Reaches[j] > 0 ? Math.Min(radii[j], Shrinkage * trial.Reaches[j])
                    : isDamped[j] && trial.Shortfalls[j] < Good && !trial.IsWorse ? Math.Min(Growth * radii[j], MostRadius)
                    : radii[j];
            }

            if (!trial.IsWorse && !(harmsSome && retries < MostLocalRetries))
            {
                idleSteps = Significance.IsAboveNoise(trial.Gain, trial.Noise) ? 0 : idleSteps + 1;
                lastMove = Model.Newton.Zip(units, (move, unit) => Math.Abs(move) / unit).Max();
                MoveTo(new(point, values));
                yield break;
            }
        }
    }

    private Stage LeavePlateaus()
    {
        var probes = new PlateauProbes(problem, Sampler);
        foreach (PointSet points in probes.Take(Centre, Judge.OnPlateaus()))
        {
            yield return points;
        }

        foreach (PointSet points in TryMove(probes.Step, 0))
        {
            yield return points;
        }
    }

    /// <summary>The confirmed Jacobian still offers a step, which adds digits for one evaluation. Exact data gain from a second.</summary>
    private Stage LastSteps()
    {
        double[] unlimited = [.. radii.Select(_ => double.PositiveInfinity)];
        GaussNewtonModel model = Model!;
        for (double before = double.PositiveInfinity; Loss.Of(Centre.Values) is var value && value < before * Short; before = value)
        {
            model = Centre == Linearised ? model : new(problem, Sampler.Jacobian, Centre, 0);
            foreach (PointSet points in TryMove(model.Step(unlimited).Step, Significance.AboveNoise * Judge.LossNoise))
            {
                yield return points;
            }
        }
    }

    /// <summary>Takes a step unless it raises the loss by the slack or more.</summary>
    private Stage TryMove(double[] step, double slack)
    {
        double[] point = PointAfter(step);
        PointList points = new PointList(point.Length).Only(point);
        if (Vectors.MaxAbs(step) > 0)
        {
            yield return points;
            if (Loss.Of(points.Values) < Loss.Of(Centre.Values) + slack)
            {
                MoveTo(new(point, points.Values.ToArray()));
            }
        }
    }

    /// <summary>The allowed point nearest to a step's end. The step becomes the one that leads there.</summary>
    private double[] PointAfter(double[] step)
    {
        double[] point = [.. Centre.Point.Select((x, j) => double.IsFinite(step[j]) ? Sampler.Probes.Allowed(j, x + step[j]) : x)];
        Vectors.Combine(step, point, -1, Centre.Point);
        return point;
    }

    private void MoveTo(Sample sample)
    {
        foreach (int j in All.Where(j => Sampler.Straight[j] > 0))
        {
            double size = Math.Max(problem.Sizes[j], Math.Abs(Centre.Point[j]));
            double unit = double.IsFinite(Sampler.Straight[j]) ? Sampler.Straight[j] : SizesInUnit * size;
            drift[j] += Math.Abs(sample.Point[j] - Centre.Point[j]) / unit;
        }

        (Centre, hasMoved) = (sample, true);
    }
}
