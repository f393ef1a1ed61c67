namespace Gradless;

/// <summary>
/// Measures a sparse Jacobian by coloured frames. One side of a frame gives slopes. The second side gives each column's error,
/// the distance over which it stays straight, and the noise; and it corrects the steps for later frames.
/// </summary>
internal sealed class JacobianSampler
{
    /// <summary>
    /// A column with this relative error needs no better step. The first step gives it if the variable's size is about right.
    /// </summary>
    public const double Fine = 3e-5;

    /// <summary>
    /// Slopes with this relative error still lead to within a hundredth of a standard error, if the columns are distinct.
    /// </summary>
    public const double Tolerable = 3e-3;

    /// <summary>The first step as a share of the variable's size: ε^⅓, which also moves a value that has only six digits.</summary>
    private const double FirstStep = 1.0 / (1 << 17);

    /// <summary>
    /// The second offset over the first, on the other side or the same. Even ones would hide roundings that fall on a line.
    /// </summary>
    private const double Back = -0.786, Inside = 0.44;

    /// <summary>Between verdicts, a column's step is kept until its error bound is this many times what the last search left.</summary>
    private const double Slack = 4;

    /// <summary>A step that leaves more than this share of a group's rows unchanged may be below their rounding.</summary>
    private const double MostUnmoved = 0.25;

    private readonly DescentProblem problem;
    private readonly ColouredProbes probes;
    private readonly double[] steps, tolerances;

    /// <summary>For each column, the length of its rows' noise when two steps last told that from curvature; otherwise 0.</summary>
    private readonly double[] knownNoise;
    private readonly Probe?[] firsts;

    /// <summary>For each residual, the least noise that any resolved difference which moved it allows; infinite if none has.</summary>
    private readonly double[] leastNoise;
    private double[] arithmetic = [];
    private Sample centre;
    private Colouring colouring;
    private bool isFirstFrame = true;

    public JacobianSampler(DescentProblem problem)
    {
        (this.problem, centre) = (problem, problem.Start);
        Jacobian = new(problem.Roles.Terms, problem.Dimension, problem.Grouping);
        (probes, colouring) = (new(problem, Jacobian), Jacobian.ExactColouring());
        steps = Array.ConvertAll(problem.Sizes, size => FirstStep * size);
        tolerances = [.. steps.Select(_ => Fine)];
        (firsts, Searches) = (new Probe?[steps.Length], new ColumnSearch[steps.Length]);
        (leastNoise, Noise) = (new double[Jacobian.Terms], new double[Jacobian.Terms]);
        (Straight, knownNoise) = (new double[steps.Length], new double[steps.Length]);
    }

    public SparseJacobian Jacobian { get; }

    public ColouredProbes Probes => probes;

    /// <summary>What the last two-sided frame found of each column.</summary>
    public ColumnSearch[] Searches { get; }

    /// <summary>For each variable, ‖r′‖/‖½r″‖: the move after which curvature matters as much as the slope.</summary>
    /// <remarks>It is infinite if noise could explain the bend, and 0 if the column has no slope.</remarks>
    public double[] Straight { get; }

    /// <summary>The deviation of each residual's noise, from above. It includes the rounding of the variables.</summary>
    public double[] Noise { get; }

    /// <summary>The part of <see cref="Noise"/> that is stated, or that comes from the arithmetic of doubles.</summary>
    public double[] Rounded => arithmetic;

    /// <summary>The size of each residual, or of the terms that make it up if they cancel.</summary>
    public double[] Magnitudes { get; private set; } = [];

    /// <summary>Whether some column is too rough or too noisy for one side of a frame to give it.</summary>
    public bool NeedsBothSides => Array.Exists(Straight, length => length == 0) || Array.Exists(tolerances, each => each > Tolerable);

    private IEnumerable<int> All => Enumerable.Range(0, steps.Length);

    /// <summary>Takes one side of a frame, for some variables or for all. A column whose points fail keeps its old slopes.</summary>
    public IEnumerable<PointSet> FirstSide(Sample at, Colouring by, int[]? variables = null)
    {
        (centre, colouring) = (at, by);
        double[] offsets = new double[steps.Length];
        foreach (int j in variables ?? All)
        {
            (firsts[j], offsets[j]) = (null, Offsets(j, steps[j], Searches[j]?.OnlySide ?? 0).First);
        }

        foreach (PointSet points in probes.Take(centre, colouring, [offsets], (_, j, probe) => firsts[j] = probe))
        {
            yield return points;
        }

        foreach (int j in variables ?? All)
        {
            if (firsts[j] is { Change: { } change } probe)
            {
                Jacobian.Write(j, colouring.Regions[j], Array.ConvertAll(change, each => each / probe.Offset));
            }

            firsts[j] = firsts[j]?.Change is null ? null : firsts[j]! with { Change = null };
        }
    }

    /// <summary>
    /// Completes the frame, and searches for better steps where its errors have grown. A column without a slope becomes zero.
    /// </summary>
    public IEnumerable<PointSet> SecondSide(Colouring by)
    {
        colouring = by;
        Array.Fill(leastNoise, double.PositiveInfinity);
        double[] offsets = new double[steps.Length];
        var seconds = new Probe?[steps.Length];
        foreach (int j in All)
        {
            offsets[j] = Offsets(j, steps[j], Searches[j]?.OnlySide ?? 0).Second;
            Searches[j] = new(WidestStep(j), LengthOn(j, centre.Values));
        }

        foreach (PointSet points in probes.Take(centre, colouring, [offsets], (_, j, probe) => seconds[j] = probe))
        {
            yield return points;
        }

        foreach (int j in All)
        {
            Probe? first = firsts[j] is { } probe ? probe with { Change = Jacobian.Read(j, colouring.Regions[j], probe.Offset) } : null;
            Add(j, steps[j], first, seconds[j]);
            seconds[j] = null;
        }

        // A column is often zero only because its amplitude starts at zero, so it is searched here only where frames are cheap.
        bool[] isWanted = Array.ConvertAll(Searches, each => each.HasEffect || each.HasFailed || problem.Grouping is not null);
        foreach (PointSet points in Search(j => isWanted[j] ? tolerances[j] : null, checksZeros: isFirstFrame))
        {
            yield return points;
        }

        isFirstFrame = false;
    }

    /// <summary>Searches until each column has the relative error that is asked of it, or no step promises more.</summary>
    /// <param name="toleranceOf">That error; null for a column that is not to be searched.</param>
    /// <param name="checksZeros">Whether a wider step must confirm that rows which did not change are not merely rounded.</param>
    public IEnumerable<PointSet> Search(Func<int, double?> toleranceOf, bool checksZeros = true)
    {
        for (Dictionary<int, double> wanted; (wanted = NextSteps(toleranceOf, checksZeros)).Count > 0;)
        {
            double[][] sides = [new double[steps.Length], new double[steps.Length]];
            Probe?[][] found = [new Probe?[steps.Length], new Probe?[steps.Length]];
            foreach ((int j, double step) in wanted)
            {
                (sides[0][j], sides[1][j]) = Offsets(j, step, Searches[j].OnlySide);
            }

            foreach (PointSet points in probes.Take(centre, colouring, sides, (side, j, probe) => found[side][j] = probe))
            {
                yield return points;
            }

            foreach (int j in All.Where(wanted.ContainsKey))
            {
                Add(j, wanted[j], found[0][j], found[1][j]);
            }
        }

        Adopt();
    }

    private Dictionary<int, double> NextSteps(Func<int, double?> toleranceOf, bool checksZeros)
    {
        MeasureArithmetic();
        Dictionary<int, double> wanted = [];
        foreach (int j in All)
        {
            problem.Checkpoint?.Invoke();
            int[] region = colouring.Regions[j];
            Searches[j].Choose(difference => Floor(region, difference.Slopes));
            double? step = toleranceOf(j) is { } tolerance ? Searches[j].Next(tolerance, () => Floor(region, null), LeastStep(j)) : null;
            if (step is null && checksZeros && Searches[j] is { Attempts: 1, Best: { } best } && HasManyZeros(best.Slopes))
            {
                step = Searches[j].Wider();
            }

            if (step is not null)
            {
                wanted[j] = step.Value;
            }
        }

        return wanted;

        // Without groups most rows may rightly be zero. A single one that is not may be a prior's, which is always exact.
        bool HasManyZeros(double[] slopes) =>
            slopes.Count(slope => slope == 0) > (problem.Grouping is null ? slopes.Length - 2 : MostUnmoved * slopes.Length);
    }

    /// <summary>
    /// The least length of the noise on some rows. One that a difference did not move may only be rounded too coarsely,
    /// so it counts with the noise that other differences showed. With no slopes given, all rows do.
    /// </summary>
    private double Floor(int[] region, double[]? slopes)
    {
        double squares = 0;
        for (int k = 0; k < region.Length; k++)
        {
            int i = region[k];
            double noise = (slopes is null || slopes[k] == 0) && double.IsFinite(leastNoise[i]) ? leastNoise[i] : 0;
            squares += (noise * noise) + (arithmetic[i] * arithmetic[i]);
        }

        return Math.Sqrt(squares);
    }

    /// <summary>A residual is rounded at the size of the terms that make it up, which |xⱼJᵢⱼ| shows though they may cancel.</summary>
    private void MeasureArithmetic()
    {
        Magnitudes = Propagated([.. centre.Values], j => centre.Point[j]);
        arithmetic = Array.ConvertAll(Magnitudes, size => Math.Max(NoiseFloor.OfArithmetic(size), problem.Noise ?? 0));
    }

    /// <summary>For each row, the root sum of squares of its own value and of Jᵢⱼ times a value for each variable.</summary>
    private double[] Propagated(double[] sums, Func<int, double> ofVariable)
    {
        Vectors.Multiply(sums, sums, sums);
        foreach (int j in All)
        {
            (int[] region, double[] slopes, double deviation) = (colouring.Regions[j], Searches[j].Best?.Slopes ?? [], ofVariable(j));
            for (int k = 0; k < slopes.Length; k++)
            {
                sums[region[k]] += deviation * slopes[k] * (deviation * slopes[k]);
            }
        }

        return Array.ConvertAll(sums, Math.Sqrt);
    }

    private void Add(int j, double step, Probe? first, Probe? second)
    {
        problem.Checkpoint?.Invoke();
        if (Searches[j].Add(step, first, second) is not { } difference)
        {
            return;
        }

        Searches[j].Choose(_ => 0);
        int[] region = colouring.Regions[j];
        for (int k = 0; k < region.Length; k++)
        {
            double noise = Math.Abs(difference.Bends[k]) / difference.BendGain;
            leastNoise[region[k]] = difference.Slopes[k] != 0 && noise < leastNoise[region[k]] ? noise : leastNoise[region[k]];
        }
    }

    /// <summary>Takes each search's best difference as the column, and its step for the next frames.</summary>
    private void Adopt()
    {
        Propagated([.. arithmetic], j => Rounding.DeviationOf(Spacing(j))).CopyTo(Noise, 0);
        foreach (int j in All)
        {
            if (Searches[j].Best is not { } best)
            {
                Array.Clear(Jacobian.Columns[j]);
                (Straight[j], steps[j]) = (0, FirstStep * Math.Max(problem.Sizes[j], Math.Abs(centre.Point[j])));
                continue;
            }

            int[] region = colouring.Regions[j];
            Jacobian.Write(j, region, best.Slopes);
            knownNoise[j] = Searches[j].HasMeasuredNoise ? Searches[j].Noise : knownNoise[j];
            double rounding = LengthOn(j, arithmetic) + NoiseFloor.OfArithmetic(best.Step * best.Length);
            bool isCurved = Significance.IsAboveNoise(best.NoiseLimit, Math.Max(knownNoise[j], rounding));
            Straight[j] = isCurved ? best.Step * (best.Step * best.Length / best.Bend) : double.PositiveInfinity;

            // A step that changes the residuals by more than their terms adds rounding of its own.
            double size = Math.Max(Math.Abs(centre.Point[j]), LengthOn(j, Magnitudes) / best.Length);
            steps[j] = Math.Min(Math.Abs(Searches[j].BestProbes.First.Offset), size > 0 ? Math.Min(size, WidestStep(j)) : steps[j]);
            if (Searches[j].Attempts > 1)
            {
                tolerances[j] = Math.Max(Fine, Slack * Math.Max(best.ErrorBound, Searches[j].Error) / best.Length);
            }

            double share = best.Bend > 0 ? Searches[j].Noise / best.Bend : 0;
            for (int k = 0; k < region.Length; k++)
            {
                Noise[region[k]] = Math.Max(Noise[region[k]], share * Math.Abs(best.Bends[k]));
            }
        }
    }

    /// <summary>
    /// A variable's size, which is only a guess if it is zero. A straight one may also move as far as its residuals call for.
    /// </summary>
    private double WidestStep(int j)
    {
        double slope = double.IsInfinity(Straight[j]) ? Difference.LengthOf(Jacobian.Columns[j]) : 0;
        double given = problem.Sizes[j] / (centre.Point[j] == 0 ? FirstStep * FirstStep : 1);
        double size = Vectors.MaxAbs([given, centre.Point[j], slope > 0 ? LengthOn(j, centre.Values) / slope : 0]);
        return Math.Min(size, problem.Upper[j] - problem.Lower[j]);
    }

    private double LengthOn(int j, double[] values) =>
        Difference.LengthOf(colouring.Regions[j].Length == values.Length ? values : Array.ConvertAll(colouring.Regions[j], i => values[i]));

    private double Spacing(int j) => problem.Grid?.Spacing(j, centre.Point[j]) ?? 0;

    /// <summary>Both offsets of a step must differ from each other, and from the centre, once they are rounded.</summary>
    private double LeastStep(int j) => 3 * Math.Max(Spacing(j), 4 * Rounding.Ulp(centre.Point[j]));

    /// <summary>Two offsets within the bounds: on both sides if there is room, and otherwise on the wider one.</summary>
    private (double First, double Second) Offsets(int j, double step, int onlySide)
    {
        step = Math.Max(step, LeastStep(j));
        double above = onlySide < 0 ? 0 : problem.Upper[j] - centre.Point[j], below = onlySide > 0 ? 0 : centre.Point[j] - problem.Lower[j];
        double inwards = above >= below ? Math.Min(step, above) : -Math.Min(step, below);
        return above >= step && below >= -Back * step ? (step, Back * step) : (inwards, Inside * inwards);
    }
}
