using System.Runtime.InteropServices;

namespace Gradless;

/// <summary>The evaluations that the models may use. It asks for new ones, and keeps the nearest and the best.</summary>
internal sealed class SampleSet
{
    /// <summary>Points further than this many sizes say nothing of the centre, and their powers would overflow.</summary>
    private const double Horizon = 1e4;

    private readonly DescentProblem problem;
    private readonly Domain domain;
    private readonly PointList request;
    private readonly List<Sample> samples = [];
    private readonly List<double> distances = [];
    private readonly List<Sample?> answers = [];
    private readonly HashSet<ulong> asked;
    private readonly double[] step, image;

    public SampleSet(DescentProblem problem, Domain domain)
    {
        (this.problem, this.domain) = (problem, domain);
        request = new PointList(problem.Dimension);
        (step, image) = (new double[problem.Dimension], new double[problem.Dimension]);
        asked = [Hash(problem.Start.Point)];
        Add(problem.Start);
        foreach (Sample known in problem.Known.Where(known => domain.Contains(known.Point) && !known.Point.SequenceEqual(problem.Start.Point)))
        {
            Add(known);
        }
    }

    /// <summary>The lowest of all the evaluations that met the constraints, if any did.</summary>
    public Sample? Best { get; private set; }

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

    /// <summary>Whether a sample meets every constraint, as the user's result will be judged.</summary>
    public bool IsFeasible(Sample sample) => problem.Roles.Violation(sample.Values) == 0
        && problem.VariableConstraints?.AreMetAt(sample.Point) != false;

    /// <summary>Up to <paramref name="count"/> samples other than the centre, in the order that <see cref="KeepNearest"/> left.</summary>
    public ReadOnlySpan<Sample> Nearest(int count) =>
        CollectionsMarshal.AsSpan(samples).Slice(1, distances.Skip(1).Take(count).Count(square => square < Horizon * Horizon));

    /// <summary>Sorts the samples by their distance from the centre, and drops all but it and so many others.</summary>
    public void KeepNearest(Sample centre, int count, Matrix metric)
    {
        distances.Clear();
        foreach (Sample sample in samples)
        {
            for (int j = 0; j < step.Length; j++)
            {
                step[j] = (sample.Point[j] - centre.Point[j]) / domain.Sizes[j];
            }

            metric.Multiply(step, image);
            double square = Vectors.Dot(step, image);
            distances.Add(ReferenceEquals(sample, centre) ? -1 : double.IsNaN(square) ? double.PositiveInfinity : square);
        }

        SortByDistance();
        int kept = Math.Min(samples.Count, count + 1);
        samples.RemoveRange(kept, samples.Count - kept);
    }

    /// <summary>Drops all but one sample and so many of the latest.</summary>
    public void KeepLatest(Sample kept, int count)
    {
        samples.RemoveRange(0, Math.Max(0, samples.Count - count));
        Include(kept);
    }

    /// <summary>Whether a point has been asked for.</summary>
    public bool Holds(double[] point) => asked.Contains(Hash(point));

    public bool FailsWithin(double[] point, double distance) => Failures.Exists(failure => domain.Distance(point, failure.Point) <= distance);

    /// <summary>Keeps samples from the models, and from becoming the centre. They still count for <see cref="Best"/>.</summary>
    public void Drop(Predicate<Sample> isMisleading) => samples.RemoveAll(isMisleading);

    /// <summary>Takes back a sample that may have been dropped.</summary>
    public Sample Include(Sample sample)
    {
        samples.AddRange(samples.Contains(sample) ? [] : [sample]);
        return sample;
    }

    public static bool CanBeSquared(Sample sample) => double.IsFinite(Vectors.Dot(sample.Values, sample.Values));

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
        if (sample is null && double.IsFinite(problem.Roles.HasResiduals ? Vectors.Dot(values, values) : Vectors.MaxAbs(values)) && !values.Contains(double.NaN))
        {
            sample = Add(new Sample(point, values.ToArray()));
        }
        else if (sample is null)
        {
            Failures.Add((point, Evaluations));
        }

        answers.Add(sample);
    }

    /// <summary>The constraints on the variables alone become outputs like any other, which come last.</summary>
    private Sample Add(Sample sample)
    {
        if (problem.VariableConstraints?.ValuesAt(sample.Point) is { } more)
        {
            sample = sample with { Values = [.. sample.Values, .. more.Select(value => double.IsFinite(value) ? value : 0)] };
        }

        // A value whose square overflows would spoil the models, unless they are all that large.
        samples.AddRange(CanBeSquared(sample) || !CanBeSquared(problem.Start) ? [sample] : []);
        bool isBest = Best is null || !IsFeasible(Best) || problem.Roles.Objective(sample.Values) < problem.Roles.Objective(Best.Values);
        Best = isBest && IsFeasible(sample) ? sample : Best;
        return sample;
    }
}
