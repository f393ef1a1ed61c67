namespace Gradless;

/// <summary>The evaluations that an analysis stands on. A value that failed is NaN.</summary>
/// <param name="space">The variables.</param>
/// <param name="even">Those of the space's even sample, in its order. They speak for the whole space.</param>
/// <param name="other">Any others, which may cluster or cover only a part of it.</param>
internal sealed class Evidence(Space space, IReadOnlyList<Sample> even, IReadOnlyList<Sample> other)
{
    /// <summary>Points nearer than this, in the root mean square of their coordinates' differences, tell the same.</summary>
    private const double LeastDistance = 0.02;

    private readonly Dictionary<int, (BoxRegression, double)?> regressions = [];
    private Sample[]? ordered;

    public Space Space => space;

    public IReadOnlyList<Sample> Even => even;

    /// <summary>The other evaluations that lie in the space.</summary>
    public IEnumerable<Sample> Other => other.Where(sample => space.Holds(sample.Point));

    /// <summary>
    /// The regression of one output, and its mean square error as a share of the values' variance. Null if too few values exist.
    /// </summary>
    public (BoxRegression Regression, double Unexplained)? Regress(int output) =>
        regressions.TryGetValue(output, out (BoxRegression, double)? made) ? made : regressions[output] = Fit(output);

    private (BoxRegression, double)? Fit(int output)
    {
        ordered ??= [.. even, .. Thin()];
        Sample[] usable = [.. ordered.Where(sample => double.IsFinite(sample.Values[output])).Take(BoxRegression.MostPoints)];
        if (usable.Length < 3)
        {
            return null;
        }

        var regression = new BoxRegression(
            Space.Axes, [.. usable.Select(sample => Space.Coordinates(sample.Point))], [.. usable.Select(sample => sample.Values[output])]);

        // Other points may predict each other well, as on a grid of two levels, and yet miss what lies between them.
        int own = Math.Min(usable.Length, even.Count(sample => double.IsFinite(sample.Values[output])));
        double ofEven = own == 0 ? 0 : BoxRegression.MeanSquare(regression.Residuals.AsSpan(0, own));
        return (regression, Math.Max(regression.Unexplained, ofEven));
    }

    /// <summary>Takes the point that is furthest from all those before it, until the rest add nothing.</summary>
    private List<Sample> Thin()
    {
        Sample[] left = [.. Other.Where(sample => sample.Values.Any(double.IsFinite))];
        double[][] coordinates = [.. left.Select(sample => space.Coordinates(sample.Point))];
        double[] gaps = [.. left.Select(_ => double.MaxValue)], difference = new double[space.Axes.Length];
        var taken = new List<Sample>();
        foreach (Sample sample in even.Take(left.Length == 0 ? 0 : BoxRegression.MostPoints))
        {
            Approach(space.Coordinates(sample.Point));
        }

        while (even.Count + taken.Count < BoxRegression.MostPoints && gaps.Any(gap => gap > LeastDistance * LeastDistance))
        {
            int furthest = Vectors.IndexOfLargest(gaps);
            taken.Add(left[furthest]);
            Approach(coordinates[furthest]);
        }

        return taken;

        void Approach(double[] point)
        {
            for (int k = 0; k < gaps.Length; k++)
            {
                Vectors.Combine(difference, coordinates[k], -1, point);
                gaps[k] = Math.Min(gaps[k], BoxRegression.MeanSquare(difference));
            }
        }
    }
}
