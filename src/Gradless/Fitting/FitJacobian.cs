namespace Gradless;

/// <summary>
/// The Jacobian at a fit's answer, with the length of each column's error. A column costs two evaluations, and two more each time
/// that it is refined. <see cref="AutomaticSteps"/> gives every entry its own step and error, which takes four times the evaluations
/// and an object for each row; standard errors need no more than a bound on each column.
/// </summary>
internal sealed class FitJacobian
{
    /// <summary>The first step as a share of the variable's size: ε^⅓, which balances rounding and truncation in exact values.</summary>
    public const double ExactStep = 1.0 / (1 << 17);

    /// <summary>The first step if noise is known to be there. It suits the 6 or 7 digits that programs print.</summary>
    private const double NoisyStep = 1.0 / (1 << 9);

    /// <summary>The backward offset over the forward one. Equal ones would hide an odd term, and roundings that fall on a line.</summary>
    private const double Unevenness = 0.786;

    /// <summary>The far offset of a one-sided difference over the near one. It is uneven for the same reason.</summary>
    private const double Reach = 2.27;

    /// <summary>A step with no room, or whose points fail, is divided by this.</summary>
    private const double Shrink = 3;

    /// <summary>From this many residuals on, a bend is seldom under half of what the noise would make it.</summary>
    private const int EnoughRows = 5;

    private const int MostShrinks = 20;
    private const int MostFailures = 6;

    private readonly DescentProblem problem;
    private readonly double[] point;
    private readonly double[] centre;
    private readonly double[] sizes;
    private readonly Func<int> remaining;
    private readonly HashSet<double>[] failed;
    private readonly bool[] isExhausted;
    private readonly AnalysisContext context;
    private double residualLength;
    private double claimedNoise;

    /// <summary>For each residual, the least noise that any difference which moved it allows; infinite if none has.</summary>
    private readonly double[] rowNoise;

    /// <param name="problem">The problem.</param>
    /// <param name="sample">Where to differentiate.</param>
    /// <param name="variables">The variable of each column.</param>
    /// <param name="learntSizes">Each variable's size, as the descent came to see it.</param>
    /// <param name="claimedNoise">The length of the residuals' noise, as stated or as the descent measured it; otherwise 0.</param>
    /// <param name="remaining">The evaluations that are left.</param>
    /// <param name="context">Gives the function's other outputs.</param>
    public FitJacobian(
        DescentProblem problem,
        Sample sample,
        int[] variables,
        double[] learntSizes,
        double claimedNoise,
        Func<int> remaining,
        AnalysisContext context)
    {
        (this.context, Outputs) = (context, context.OutputsAt(sample.Point));
        (this.problem, this.remaining, point, Variables, this.claimedNoise) = (problem, remaining, sample.Point, variables, claimedNoise);
        centre = problem.AllOutputs(point, sample.Values).ToArray();
        sizes = [.. variables.Select(i => learntSizes[i])];
        Columns = [.. variables.Select(i => new JacobianColumn(Vectors.MaxAbs([learntSizes[i], problem.Sizes[i], point[i]])))];
        failed = [.. variables.Select(_ => new HashSet<double>())];
        isExhausted = new bool[variables.Length];
        residualLength = Difference.LengthOf(centre.AsSpan(0, Terms));
        rowNoise = new double[Terms];
        Array.Fill(rowNoise, double.PositiveInfinity);
    }

    public int[] Variables { get; }

    public JacobianColumn[] Columns { get; }

    public double[] Point => point;

    /// <summary>The function's other outputs at <see cref="Point"/>, if they are known.</summary>
    public double[]? Outputs { get; }

    public int Evaluations { get; private set; }

    public bool IsOutOfBudget { get; private set; }

    /// <summary>The least that the length of the residuals' noise can be: what is known, or else the rounding of doubles.</summary>
    public double NoiseFloor { get; private set; }

    /// <summary>The length of the residuals' noise, from above: it may include some curvature.</summary>
    public double Noise =>
        Math.Max(Columns.Where(column => column.IsResolved).Select(column => column.Noise).DefaultIfEmpty().Min(), NoiseFloor);

    /// <summary>The length of the noise that the descent measured or the user stated, as far as the differences bear it out.</summary>
    public double KnownNoise { get; private set; }

    /// <summary>The largest relative error of a column whose slope is resolved.</summary>
    public double RelativeError => Columns.Select(column => column.IsResolved ? column.Error / column.Best!.Length : 0).Append(0).Max();

    private int Terms => problem.Roles.Terms;

    /// <summary>Takes the first difference of every column.</summary>
    public IEnumerable<PointSet> Measure() =>
        Take([.. sizes.Select((size, column) => (column, (claimedNoise > 0 ? NoisyStep : ExactStep) * size))]);

    /// <summary>Multiplies the rows, as if the function had. The noise that is claimed changes with them.</summary>
    public void Rescale(Action<double[]> multiply, double noise)
    {
        multiply(centre);
        multiply(rowNoise);
        Array.ForEach(Columns, column => column.Rescale(multiply));
        (residualLength, claimedNoise) = (Difference.LengthOf(centre.AsSpan(0, Terms)), noise);
        ChooseDifferences();
    }

    /// <summary>The length of the rounding of some residuals, at the size of the terms that make them up.</summary>
    public double RoundingOf(FitRows.Block block) =>
        Rounding.Ulp(1) * Columns.Select((column, j) => Math.Abs(point[Variables[j]]) * Vectors.Norm(block.Of(column.Best!.Slopes))).Sum();

    /// <summary>Another step for each of the given columns whose error it may lower.</summary>
    public List<(int Column, double Step)> Refinements(IEnumerable<int> columns)
    {
        double noise = Noise;
        return
        [
            .. from column in columns
               where !isExhausted[column] && !IsOutOfBudget
               let step = Columns[column].NextStep(noise)
               where step is not null
               select (column, step.GetValueOrDefault()),
        ];
    }

    /// <summary>
    /// Takes a difference in each of the columns, all in one round unless points fail. It starts none that it cannot pay for.
    /// </summary>
    public IEnumerable<PointSet> Take(List<(int Column, double Step)> wanted)
    {
        var points = new PointList(point.Length);
        while (wanted.Count > 0)
        {
            wanted.ForEach(request => isExhausted[request.Column] = true);
            points.Clear();
            wanted = wanted.FindAll(request => TryAddPoints(request.Column, request.Step, points));
            IsOutOfBudget |= points.Count > remaining();
            if (IsOutOfBudget || points.Count == 0)
            {
                break;
            }

            yield return points;
            Evaluations += points.Count;
            wanted = [.. wanted.Where((request, k) => !TryRead(request.Column, points, 2 * k))];
        }

        ChooseDifferences();
    }

    private bool TryAddPoints(int column, double step, PointList points)
    {
        int i = Variables[column];
        double least = 2 * Math.Max(problem.Grid?.Spacing(i, point[i]) ?? 0, 4 * Rounding.Ulp(point[i]));
        step = Math.Max(step, least);
        for (int shrinks = 0; shrinks < MostShrinks && failed[column].Count < MostFailures; shrinks++, step /= Shrink)
        {
            double back = -Unevenness * step;
            foreach ((double near, double far) in ((double, double)[])[(step, back), (step, Reach * step), (back, Reach * back)])
            {
                if (Offset(column, near) is { } first && Offset(column, far) is { } second && first[i] != second[i])
                {
                    first.CopyTo(points.Add());
                    second.CopyTo(points.Add());
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>The point at an offset along a column's variable, or null if it is the centre, not allowed, or known to fail.</summary>
    private double[]? Offset(int column, double offset)
    {
        int i = Variables[column];
        double target = point[i] + offset;
        double[] moved = [.. point];
        moved[i] = problem.Nearest(i, target);
        bool isInside = target >= problem.Lower[i] && target <= problem.Upper[i];
        return isInside && moved[i] != point[i] && !failed[column].Contains(moved[i]) && problem.Allows(moved) ? moved : null;
    }

    private bool TryRead(int column, PointList points, int first)
    {
        int i = Variables[column];
        ReadOnlySpan<double> atFirst = ValuesAt(points, first), atSecond = ValuesAt(points, first + 1);
        if (!(Exists(atFirst, points[first][i]) & Exists(atSecond, points[first + 1][i])))
        {
            return false;
        }

        var difference = new Difference(centre, Terms, points[first][i] - point[i], atFirst, points[first + 1][i] - point[i], atSecond)
        {
            AxisPair = new(problem.UserIndices?[i] ?? i, sizes[column], Side(first), Side(first + 1)),
        };
        isExhausted[column] = !(double.IsFinite(difference.Length + difference.ErrorBound) && Columns[column].Add(difference));
        for (int row = 0; row < rowNoise.Length; row++)
        {
            double noise = Math.Abs(difference.Bends[row]) / difference.BendGain;
            rowNoise[row] = difference.Slopes[row] != 0 && noise < rowNoise[row] ? noise : rowNoise[row];
        }

        return true;

        (double, double[]?) Side(int index) => (points[index][i], context.OutputsAt(points[index]));

        bool Exists(ReadOnlySpan<double> values, double coordinate)
        {
            if (double.IsNaN(Vectors.Dot(values, values)))
            {
                failed[column].Add(coordinate);
            }

            return !failed[column].Contains(coordinate);
        }
    }

    private ReadOnlySpan<double> ValuesAt(PointList points, int index) =>
        problem.AllOutputs(points[index], points.Values.Slice(index * problem.Roles.Count, problem.Roles.Count));

    private void ChooseDifferences()
    {
        double shown = Columns.Select(column => column.Noise).DefaultIfEmpty().Max();
        KnownNoise = Terms >= EnoughRows && shown > 0 ? Math.Min(claimedNoise, shown) : claimedNoise;

        // A residual is rounded at the size of the terms that make it up, which |xⱼ|·‖Jⱼ‖ shows though they may cancel.
        NoiseFloor = Math.Max(KnownNoise, Rounding.Ulp(1) / 2 * residualLength);
        for (int j = 0; j < Columns.Length; j++)
        {
            double x = Math.Abs(point[Variables[j]]);
            Columns[j].Choose(difference => Vectors.MaxAbs([KnownNoise, Arithmetic(x, difference), HiddenByRounding(difference)]));
            NoiseFloor = Columns[j].IsResolved ? Math.Max(NoiseFloor, Arithmetic(x, Columns[j].Best!)) : NoiseFloor;
        }

        double Arithmetic(double x, Difference difference) => Rounding.Ulp(1) / 2 * (residualLength + (x * difference.Length));
    }

    /// <summary>A residual that did not move may not depend on the variable, or be rounded too coarsely. Other steps show which.</summary>
    private double HiddenByRounding(Difference difference)
    {
        double squares = 0, claimed = claimedNoise / Math.Sqrt(Terms);
        for (int row = 0; row < rowNoise.Length; row++)
        {
            double noise = difference.Slopes[row] != 0 ? 0 : double.IsFinite(rowNoise[row]) ? rowNoise[row] : claimed;
            squares += noise * noise;
        }

        return Math.Sqrt(squares);
    }
}
