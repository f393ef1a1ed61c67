namespace Gradless;

/// <summary>
/// The variables of a problem, some of them discrete, and the coordinates in which the models see them.
/// A number is one coordinate. A choice is as many as <see cref="RowCoordinates"/> gives it.
/// </summary>
internal sealed class MixedSpace
{
    /// <summary>
    /// A choice with up to this many alternatives has all the others for neighbours. A catalogue with more has the nearest.
    /// </summary>
    private const int FewRows = 8;

    private readonly double[]?[][] rows;
    private readonly int[] offsets;

    public MixedSpace(DescentProblem problem)
    {
        Problem = problem;
        Allowed = [.. Enumerable.Range(0, problem.Dimension).Select(i => problem.Grid?.AllowedValuesOf(i))];
        Discrete = [.. Enumerable.Range(0, problem.Dimension).Where(i => Allowed[i] is not null)];
        Continuous = [.. Enumerable.Range(0, problem.Dimension).Except(Discrete)];
        rows = [.. Allowed.Select(range => range?.Choices is { } choices ? RowCoordinates.Of(choices.Rows) : [])];
        Limits =
        [
            .. problem.Roles.Limits.Select(limit =>
                limit.Tolerance is { } within ? Limit.Between(limit.Lower - within, limit.Upper + within) : limit),
            .. problem.VariableConstraints?.Limits ?? [],
        ];
        Enforced = problem.VariableConstraints?.AreMetAt(problem.Start.Point) == true ? problem.VariableConstraints : null;
        offsets = new int[problem.Dimension + 1];
        for (int i = 0; i < problem.Dimension; i++)
        {
            offsets[i + 1] = offsets[i] + (IsChoice(i) ? rows[i][0]!.Length : 1);
        }
    }

    public DescentProblem Problem { get; }

    /// <summary>Each variable's values; null for a continuous one.</summary>
    public ValueRange?[] Allowed { get; }

    public int[] Discrete { get; }

    public int[] Continuous { get; }

    /// <summary>The number of coordinates.</summary>
    public int Dimension => offsets[^1];

    /// <summary>How many assignments of the discrete variables there are.</summary>
    public double Count => Discrete.Aggregate(1.0, (product, i) => product * Allowed[i]!.Count);

    /// <summary>The constraints on outputs, and then those on the variables alone. An equality with a tolerance is a range.</summary>
    public Limit[] Limits { get; }

    /// <summary>The constraints on the variables alone if the start meets them, since then every point must.</summary>
    public VariableConstraints? Enforced { get; }

    /// <summary>Whether a point meets the constraints on the variables alone, or need not since the start does not.</summary>
    public bool Permits(double[] point) => Enforced?.AreMetAt(point) != false;

    public double[] ValuesOf(double[] point) => Array.ConvertAll(Discrete, i => point[i]);

    /// <summary>A sample with the function's values, and then those of the constraints on the variables alone.</summary>
    public Sample Extend(double[] point, ReadOnlySpan<double> values) =>
        new(point, [.. values, .. Problem.VariableConstraints?.ValuesAt(point) ?? []]);

    /// <summary>A sample with the function's values alone.</summary>
    public Sample Plain(Sample extended) => extended with { Values = extended.Values[..Problem.Roles.Count] };

    /// <summary>Whether a variable with no bound has reached the end of the values that doubles can hold.</summary>
    public bool HasRunOff(double[] point) => Array.Exists(
        Discrete, i => Allowed[i] is { } range && point[i] != Problem.Start.Point[i]
            && ((!range.HasLowest && point[i] == range.Lowest) || (!range.HasHighest && point[i] == range.Highest)));

    /// <summary>Whether a variable is kept above zero.</summary>
    public bool IsPositive(int variable) => (Allowed[variable]?.Lowest ?? Problem.Lower[variable]) > 0;

    public bool IsChoice(int variable) => rows[variable].Length > 0;

    public bool IsBareChoice(int variable) => Allowed[variable]?.Choices is { Rows: [[], ..] };

    /// <summary>A variable's first coordinate.</summary>
    public int OffsetOf(int variable) => offsets[variable];

    public double[] Row(int variable, double value) => rows[variable][(int)value]!;

    /// <summary>The other alternatives of a choice, nearest first.</summary>
    public IEnumerable<double> RowsAround(int variable, double value) =>
        Enumerable.Range(0, (int)Allowed[variable]!.Count).Select(index => Allowed[variable]![index]).Where(other => other != value)
            .OrderBy(other => Distance(Row(variable, other), Row(variable, value)));

    /// <summary>The values next to one: a step either way, every other bare choice, or a catalogue's nearest rows.</summary>
    public IEnumerable<double> Neighbours(int variable, double value)
    {
        ValueRange range = Allowed[variable]!;
        if (IsChoice(variable))
        {
            return RowsAround(variable, value).Take(HasAllForNeighbours(variable) ? int.MaxValue : (2 * Row(variable, value).Length) + 2);
        }

        long index = range.IndexOf(value);
        return ((long[])[index + 1, index - 1]).Where(other => other >= 0 && other < range.Count).Select(other => range[other]);
    }

    public bool HasAllForNeighbours(int variable) => Allowed[variable]!.Count <= Math.Max(FewRows, Row(variable, 0).Length + 1);

    /// <summary>The nearest point that the bounds, the allowed values and the function's digits permit.</summary>
    public double[] Round(double[] point) =>
    [
        .. point.Select((value, i) => Math.Clamp(value, Problem.Lower[i], Problem.Upper[i]))
            .Select((value, i) => (Problem.Grid?.Round(i, value) ?? value) + 0.0),
    ];

    public double Spacing(int variable, double value) => Problem.Grid?.Spacing(variable, value) ?? 0;

    public static double Distance(ReadOnlySpan<double> one, ReadOnlySpan<double> other)
    {
        double sum = 0;
        for (int j = 0; j < one.Length; j++)
        {
            sum += (one[j] - other[j]) * (one[j] - other[j]);
        }

        return Math.Sqrt(sum);
    }
}
