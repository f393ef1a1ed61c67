namespace Gradless;

/// <summary>The variables of an exploration, each with its distribution or held at one value.</summary>
/// <param name="anchor">A point, from which the held variables take their values.</param>
/// <param name="axes">Each variable's distribution; null if it is held.</param>
internal sealed class Space(double[] anchor, Axis?[] axes)
{
    /// <summary>An even sample ends when this many points in a row were repeats.</summary>
    private const int MostMisses = 20_000;

    /// <summary>A wide sample has this many times a normal variable's deviation, and ends at so many deviations.</summary>
    private const double Widening = 2, Furthest = 3.3;

    private readonly FreeVariables free = new(anchor, [.. Enumerable.Range(0, axes.Length).Where(i => axes[i] is not null)]);

    /// <summary>The axes of the variables that vary, which are those that a regression sees.</summary>
    public Axis[] Axes { get; } = [.. axes.OfType<Axis>()];

    /// <summary>Gives the value that a variable can take, or that the function sees, in place of any other.</summary>
    public Func<int, double, double>? Round { get; init; }

    public int Dimension => anchor.Length;

    /// <summary>How many points there are; infinite unless every variable takes listed values.</summary>
    public double Size =>
        Axes.Aggregate(1.0, (size, axis) => axis.HighestDegree == int.MaxValue ? double.PositiveInfinity : size * (axis.HighestDegree + 1));

    /// <summary>Each axis's index among all the variables.</summary>
    public int[] Indices => free.Indices;

    public double[] Coordinates(double[] point) => [.. Axes.Select((axis, k) => axis.Coordinate(point[free.Indices[k]]))];

    /// <summary>The inverse of <see cref="PointAt"/>.</summary>
    public double[] Shares(double[] point) => [.. Axes.Select((axis, k) => Math.Clamp(axis.Share(point[free.Indices[k]]), 0, 1))];

    /// <summary>The point at which each variable has this share of its distribution below it.</summary>
    public double[] PointAt(double[] shares)
    {
        double[] point = free.Expand([.. Axes.Select((axis, k) => axis.Quantile(shares[k]))]);
        return Round is null ? point : [.. point.Select((value, i) => Round(i, value))];
    }

    /// <summary>Whether an evaluation there tells of this space: its held variables agree, and the others are in range.</summary>
    /// <param name="point">The point.</param>
    /// <param name="beyond">The share of its range by which a number may lie outside it.</param>
    public bool Holds(double[] point, double beyond = 0) => Enumerable.Range(0, Dimension).All(i => axes[i] is { } axis
        ? axis.Holds(point[i], beyond)
        : point[i] == anchor[i] || point[i] == Round?.Invoke(i, anchor[i]));

    /// <summary>One number for each variable from one for each axis, with 0 for the held variables.</summary>
    public double[] Spread(double[] perAxis) => new FreeVariables(new double[Dimension], free.Indices).Expand(perAxis);

    /// <summary>Distinct points that follow the distributions evenly, however many of them are taken.</summary>
    public IEnumerable<double[]> EvenSample()
    {
        var sequence = new Halton(Axes.Length);
        var seen = new HashSet<double[]>(SamePoint.Comparer);
        for (int index = 0, misses = 0; misses < MostMisses; index++, misses++)
        {
            double[] point = PointAt(sequence[index]);
            if (seen.Add(point))
            {
                misses = 0;
                yield return point;
            }
        }
    }

    /// <summary>Points that scatter more widely than the distributions do, and so reach in few tries what only rare parts meet.</summary>
    public IEnumerable<double[]> WideSample(int count)
    {
        var sequence = new Halton(Axes.Length, seed: 1);
        return Enumerable.Range(0, count).Select(index => PointAt(Array.ConvertAll(sequence[index], share =>
            StandardNormal.Below(Math.Clamp(Widening * StandardNormal.Quantile(share), -Furthest, Furthest)))));
    }
}
