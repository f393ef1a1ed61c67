using System.Runtime.InteropServices;

namespace Gradless;

/// <summary>
/// The evaluations that the models may use, and the one of them that is the centre. It asks for new ones, and keeps the nearest.
/// </summary>
internal sealed class SampleSet
{
    /// <summary>Points further than this many sizes say nothing of the centre, and their powers would overflow.</summary>
    private const double Horizon = 1e4;

    private readonly DescentProblem problem;
    private readonly Domain domain;
    private readonly PointList request;
    private readonly List<Sample> samples = [], aside = [];
    private readonly List<double> distances = [];
    private readonly List<Sample?> answers = [];
    private readonly HashSet<ulong> asked;
    private readonly double[] step, image;

    public SampleSet(DescentProblem problem, Domain domain)
    {
        (this.problem, this.domain) = (problem, domain);
        request = new PointList(problem.Dimension);
        (step, image) = (new double[problem.Dimension], new double[problem.Dimension]);
        Centre = WithVariableLimits(problem.Start.Point, problem.Start.Values);
        samples.Add(Centre);
        asked = [Hash(Centre.Point)];
        samples.AddRange(
            from known in problem.Known
            where domain.Contains(known.Point) && !known.Point.AsSpan().SequenceEqual(Centre.Point)
            select WithVariableLimits(known.Point, known.Values));
    }

    public Sample Centre { get; set; }

    public IReadOnlyList<Sample> All => samples;

    /// <summary>What the last request gave, in order: null for a point that failed.</summary>
    public IReadOnlyList<Sample?> Answers => answers;

    /// <summary>The points that failed, each with the number of evaluations up to it.</summary>
    public List<(double[] Point, int Evaluations)> Failures { get; } = [];

    public int Evaluations { get; private set; }

    /// <summary>How many requests in a row have held only points that were asked for before.</summary>
    public int Repeats { get; private set; }

    /// <summary>Yields the points once, and then keeps their values.</summary>
    public IEnumerable<PointSet> Evaluate(IReadOnlyList<double[]> points)
    {
        request.Clear();
        answers.Clear();
        foreach (double[] point in points)
        {
            point.CopyTo(request.Add());
        }

        if (points.Count > 0)
        {
            int known = asked.Count;
            asked.UnionWith(points.Select(Hash));
            Repeats = asked.Count > known ? 0 : Repeats + 1;
            yield return request;
        }

        for (int k = 0; k < points.Count; k++)
        {
            Keep(points[k], request.Values.Slice(k * problem.Roles.Count, problem.Roles.Count));
        }
    }

    /// <summary>
    /// Up to <paramref name="count"/> samples other than the centre, nearest first. As many again are kept for later, and the rest dropped.
    /// </summary>
    public ReadOnlySpan<Sample> Nearest(int count, Matrix metric)
    {
        distances.Clear();
        foreach (Sample sample in samples)
        {
            for (int j = 0; j < step.Length; j++)
            {
                step[j] = (sample.Point[j] - Centre.Point[j]) / domain.Sizes[j];
            }

            metric.Multiply(step, image);
            double square = Vectors.Dot(step, image);
            distances.Add(ReferenceEquals(sample, Centre) ? -1 : double.IsNaN(square) ? double.PositiveInfinity : square);
        }

        SortByDistance();
        int kept = Math.Min(samples.Count, (2 * count) + 1), used = 1;
        samples.RemoveRange(kept, samples.Count - kept);
        while (used < kept && used <= count && distances[used] < Horizon * Horizon)
        {
            used++;
        }

        return CollectionsMarshal.AsSpan(samples)[1..used];
    }

    /// <summary>Keeps samples from the models, and from becoming the centre.</summary>
    public void SetAside(Predicate<Sample> isMisleading)
    {
        aside.AddRange(samples.FindAll(isMisleading));
        samples.RemoveAll(isMisleading);
    }

    /// <summary>Takes back the lowest sample that was set aside, if its merit is below a value, and drops the others.</summary>
    public Sample? TakeBack(Merit merit, double below)
    {
        Sample? lowest = aside.Where(sample => merit.Of(sample.Values) < below).MinBy(sample => merit.Of(sample.Values));
        samples.AddRange(lowest is null ? [] : [lowest]);
        aside.Clear();
        return lowest;
    }

    public void ForgetAllButCentre() => samples.RemoveAll(sample => !ReferenceEquals(sample, Centre));

    private static ulong Hash(double[] point) =>
        point.Aggregate(0UL, (hash, value) => Scatter.Mix(hash ^ BitConverter.DoubleToUInt64Bits(value)));

    /// <summary>By insertion: the order changes little between calls, and ties must fall the same way on every runtime.</summary>
    private void SortByDistance()
    {
        Span<double> keys = CollectionsMarshal.AsSpan(distances);
        Span<Sample> items = CollectionsMarshal.AsSpan(samples);
        for (int k = 1; k < keys.Length; k++)
        {
            (double key, Sample item, int place) = (keys[k], items[k], k);
            while (place > 0 && keys[place - 1] > key)
            {
                place--;
            }

            if (place < k)
            {
                keys[place..k].CopyTo(keys[(place + 1)..]);
                items[place..k].CopyTo(items[(place + 1)..]);
                (keys[place], items[place]) = (key, item);
            }
        }
    }

    private void Keep(double[] point, ReadOnlySpan<double> values)
    {
        Evaluations++;
        Sample? sample = samples.Find(earlier => earlier.Point.AsSpan().SequenceEqual(point));
        if (sample is null && double.IsFinite(Vectors.Dot(values, values)))
        {
            sample = WithVariableLimits(point, values.ToArray());
            samples.Add(sample);
        }
        else if (sample is null)
        {
            Failures.Add((point, Evaluations));
        }

        answers.Add(sample);
    }

    /// <summary>The values of the limits on the variables alone follow the outputs, and are modelled as they are.</summary>
    private Sample WithVariableLimits(double[] point, double[] values)
    {
        if (problem.VariableConstraints is not { } constraints)
        {
            return new(point, values);
        }

        double[] all = [.. values, .. new double[constraints.Limits.Length]];
        constraints.Function(point, all.AsSpan(values.Length));
        return new(point, [.. all.Select(value => double.IsFinite(value) ? value : 0)]);
    }
}
