namespace Gradless;

/// <summary>
/// Chooses the next trials from the results so far. It keeps no state of its own, so the same results give the same points.
/// </summary>
/// <param name="variables">The variables, each with both bounds.</param>
/// <param name="results">Each has the objective, and then a value for each limit; NaN where it failed.</param>
/// <param name="pending">Points whose results are still to come.</param>
/// <param name="limits">The constraints on the outputs.</param>
/// <param name="constraints">Those on the variables alone, which may be equalities.</param>
/// <param name="maximize">Whether the highest objective is the best.</param>
internal sealed class Suggester(
    IReadOnlyList<Variable> variables,
    Sample[] results,
    double[][] pending,
    Limit[] limits,
    VariableConstraints? constraints,
    bool maximize)
{
    public const int MostSuggestions = 1000;

    /// <summary>
    /// Each suggestion costs the square of the number of results, so only the best and the latest are regressed beyond this.
    /// </summary>
    private const int MostResults = 400;

    /// <summary>The number of even points from which every search begins.</summary>
    private const int PoolSize = 500;

    /// <summary>The best few of them are refined, each by so many random steps.</summary>
    private const int Refined = 3, Steps = 120;

    /// <summary>The steps begin at this share of each range, and shrink by this factor each time, to about a three-hundredth.</summary>
    private const double FirstStep = 0.25, Shrinking = 0.965;

    /// <summary>
    /// Under noise, an awaited trial hardly lessens the doubt beside it, so this share of the ranges keeps a batch apart.
    /// </summary>
    private const double LeastGap = 0.03;

    private readonly Space space = Spaces.ByHand(variables);
    private readonly Halton steps = new(variables.Count, seed: -3);
    private readonly List<double[]> tried = [.. results.Select(result => result.Point), .. pending];
    private readonly double sign = maximize ? -1 : 1;

    /// <summary>The fewest results from which a regression is trusted: one more than a plane needs.</summary>
    public int LeastResults => space.Axes.Length + 2;

    /// <summary>Whether a result there counts. One a little beyond the bounds still tells of the points within them.</summary>
    public bool Uses(double[] point) => space.Holds(point, beyond: 0.5);

    /// <summary>Whether a point is within the bounds, and meets the constraints on the variables.</summary>
    public bool Allows(double[] point) =>
        space.Holds(point) && Enumerable.Range(0, constraints?.Limits.Length ?? 0).All(j => Meets(point, j));

    public SuggestResult Suggest(int count)
    {
        Require.That(count is >= 1 and <= MostSuggestions, nameof(count), count, $"it must be from 1 to {MostSuggestions}");
        var sequence = new Halton(space.Axes.Length);
        double[][] pool =
            [.. Enumerable.Range(0, 100 * PoolSize).Select(k => Settle(sequence[k], k)).OfType<double[]>().Take(PoolSize + count)];
        double[][] starts = [.. pool, .. tried.Where(Uses).Select(point => Settle(space.Shares(point), 0)).OfType<double[]>()];
        Require.That(
            starts.Length > 0, "VariableConstraints", "met by no point that was tried", "they must leave some room within the bounds");

        Forecast? forecast = Regress();
        double[]? best = forecast is null ? null : Maximise(starts, null, point => (0, -forecast.CautiousValue(space.Coordinates(point))));
        best = best is not null && double.IsFinite(forecast!.CautiousValue(space.Coordinates(best))) ? best : null;
        forecast?.Assume([.. pending.Where(Uses).Select(space.Coordinates)]);
        var points = new List<double[]>();
        while (points.Count < count)
        {
            double[] point = forecast is null ? Fill(pool.Length > 0 ? pool : starts)
                : Choose(forecast, starts, best, [.. pending, .. points]);
            points.Add(point);
            tried.Add(point);
            forecast?.Assume([space.Coordinates(point)]);
        }

        (double value, double error) = best is null ? (double.NaN, double.NaN) : forecast!.Predict(space.Coordinates(best));
        return new(points)
        {
            Best = [.. best ?? []],
            BestValue = sign * value,
            BestError = error,
            Explained = forecast?.Explained ?? double.NaN,
        };
    }

    private Forecast? Regress()
    {
        Sample[] all = [.. results.Where(result => Uses(result.Point))
            .Select(result => new Sample(space.Coordinates(result.Point), [sign * result.Values[0], .. result.Values[1..]]))];
        Sample[] usable = all.Length <= MostResults ? all :
            [.. all.Where(Succeeded).OrderBy(result => result.Values[0]).Take(MostResults / 2).Union(Enumerable.Reverse(all))
                .Take(MostResults)];
        return usable.Count(Succeeded) >= LeastResults && usable.Where(Succeeded).DistinctBy(result => result.Values[0]).Count() > 1
            ? new Forecast(space.Axes, usable, limits)
            : null;

        static bool Succeeded(Sample result) => result.Values.All(double.IsFinite);
    }

    /// <summary>A new point that is not beside an awaited one; or failing that, one of those that were tried least.</summary>
    private double[] Choose(Forecast forecast, double[][] starts, double[]? best, double[][] awaited)
    {
        ILookup<double[], double[]> trials = tried.ToLookup(point => point, SamePoint.Comparer);
        double[][] others = [.. awaited.Where(Uses).Select(space.Coordinates)];
        return Maximise(starts, best, point =>
        {
            double[] at = space.Coordinates(point);
            bool isBeside = Array.Exists(others, other => other.Zip(at).All(pair => Math.Abs(pair.First - pair.Second) < LeastGap));
            return ((-2 * trials[point].Count()) - (isBeside ? 1 : 0), forecast.Promise(at));
        });
    }

    /// <summary>The first point of the even sample that is at least half as far from the others as any is.</summary>
    private double[] Fill(double[][] pool)
    {
        double[][] others = [.. tried.Where(Uses).Select(space.Coordinates)];
        double[] gaps =
            [.. pool.Select(space.Coordinates)
                .Select(point => others.Select(other => Distance(point, other)).Append(double.MaxValue).Min())];
        double widest = gaps.Max();
        ILookup<double[], double[]> trials = tried.ToLookup(point => point, SamePoint.Comparer);
        return widest > 0 ? pool[Array.FindIndex(gaps, gap => gap >= widest / 2)] : pool.MinBy(point => trials[point].Count())!;

        static double Distance(double[] a, double[] b) => Math.Sqrt(a.Select((x, i) => (x - b[i]) * (x - b[i])).Sum());
    }

    private double[] Maximise(double[][] starts, double[]? also, Func<double[], (int, double)> score) => starts
        .Select(point => (Point: point, Score: score(point)))
        .OrderByDescending(start => start.Score)
        .Take(Refined)
        .Concat(also is null ? [] : [(Point: also, Score: score(also))])
        .Select((start, k) => Refine(start, k * Steps, score))
        .MaxBy(end => end.Score).Point;

    private (double[] Point, (int, double) Score) Refine(
        (double[] Point, (int, double) Score) best, int first, Func<double[], (int, double)> score)
    {
        double size = FirstStep;
        for (int k = first; k < first + Steps; k++, size *= Shrinking)
        {
            double[] shares = space.Shares(best.Point), step = steps[k];
            for (int i = 0; i < shares.Length; i++)
            {
                // Cubing makes most of a step's parts small, so that it often runs nearly along an axis.
                double signed = (2 * step[i]) - 1;
                shares[i] = Math.Clamp(shares[i] + (2 * size * signed * signed * signed), 0, 1);
            }

            if (Settle(shares, k) is { } point && score(point) is var reached && reached.CompareTo(best.Score) > 0)
            {
                best = (point, reached);
            }
        }

        return best;
    }

    /// <summary>
    /// The point at these shares, or null if it breaks a constraint on the variables. An equality, such as a mixture's sum,
    /// is first solved for one variable by bisection. The attempt's number says which.
    /// </summary>
    private double[]? Settle(double[] shares, int attempt)
    {
        if (constraints is null)
        {
            return space.PointAt(shares);
        }

        for (int j = 0, rest = attempt; j < constraints.Limits.Length; j++)
        {
            if (constraints.Limits[j].IsEquality && !Meets(space.PointAt(shares), j))
            {
                (rest, int axis) = Math.DivRem(rest, shares.Length);
                (double low, double high) = (0, 1);
                bool isAboveAtLow = Excess(j, axis, low) > 0;
                for (int halving = 0; halving < 24 && !Meets(space.PointAt(shares), j); halving++)
                {
                    double middle = (low + high) / 2;
                    (low, high) = (Excess(j, axis, middle) > 0) == isAboveAtLow ? (middle, high) : (low, middle);
                }
            }
        }

        double[] point = space.PointAt(shares);
        return Enumerable.Range(0, constraints.Limits.Length).All(j => Meets(point, j)) ? point : null;

        double Excess(int j, int axis, double share)
        {
            shares[axis] = share;
            return constraints.Limits[j].Excess(constraints.ValuesAt(space.PointAt(shares))[j]);
        }
    }

    /// <summary>A sum of decimals misses its value by rounding, which is no breach.</summary>
    private bool Meets(double[] point, int j)
    {
        Limit limit = constraints!.Limits[j];
        double rounding = limit.IsEquality ? 1e-12 * Math.Max(Math.Abs(limit.Lower), Vectors.MaxAbs(point)) : 0;
        return YieldEstimate.Margin(limit, constraints.ValuesAt(point)[j]) >= -rounding;
    }
}
