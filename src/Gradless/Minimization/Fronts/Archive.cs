namespace Gradless;

/// <summary>Every evaluation that the search of a front has, and what they show of the outputs' noise. Only the loop changes it.</summary>
internal sealed class Archive
{
    /// <summary>Unless the user says otherwise, an equality is met within this share of its change over the variables' sizes.</summary>
    private const double EqualityTolerance = 1e-6;

    private readonly Dictionary<double[], Sample?> byPoint = new(SamePoint.Comparer);
    private readonly List<Sample> successes = [];
    private readonly NoiseFloor?[] digits;
    private double[] scatter;

    public Archive(MixedSpace space, Criteria criteria)
    {
        (Space, Criteria, Front) = (space, criteria, new Staircase(criteria.Count));
        double[] first = space.Extend(space.Problem.Start.Point, space.Problem.Start.Values).Values;
        digits = [.. first.Select((value, i) => i < Roles.Count ? new NoiseFloor(value, null) : null)];
        scatter = [.. first.Select((_, i) => i < criteria.Terms ? space.Problem.Noise ?? 0 : 0)];
    }

    public MixedSpace Space { get; }

    public Criteria Criteria { get; }

    public Staircase Front { get; private set; }

    public IReadOnlyList<Sample> Successes => successes;

    public int Count => byPoint.Count;

    /// <summary>Each output's standard deviation, apart from rounding.</summary>
    public IReadOnlyList<double> Scatter => scatter;

    /// <summary>How much each output changed with the variables' sizes, at the start.</summary>
    public double[] FirstScales { get; private set; } = [];

    private OutputRoles Roles => Space.Problem.Roles;

    public bool Holds(double[] point) => byPoint.ContainsKey(point);

    /// <summary>The evaluation at a point; null if it failed or was not made.</summary>
    public Sample? At(double[] point) => byPoint.GetValueOrDefault(point);

    public bool IsFeasible(Sample sample) =>
        Roles.Violation(sample.Values) == 0 && Space.Problem.VariableConstraints?.AreMetAt(sample.Point) != false;

    /// <summary>The standard deviation of each output near these values, from its noise and its printed digits.</summary>
    public double[] NoiseAt(double[] values) =>
        [.. values.Select((value, i) => Math.Max(scatter[i], digits[i] is { HasVaried: true } floor ? floor.At(value) : 0))];

    public void Add(double[] point, ReadOnlySpan<double> values)
    {
        Sample sample = Space.Extend(point, values);
        bool hasWorked = Array.TrueForAll(sample.Values, double.IsFinite);
        if (!byPoint.TryAdd(point, hasWorked ? sample : null) || !hasWorked)
        {
            return;
        }

        successes.Add(sample);
        Offer(sample);
        for (int i = 0; i < Roles.Count; i++)
        {
            digits[i]!.See(values[i]);
        }
    }

    /// <summary>Takes the outputs' scales and a measure of their noise, which decide how closely an equality must be met.</summary>
    public void Calibrate(double[] scales, double[]? measured = null)
    {
        (FirstScales, scatter) = (scales, measured is null ? scatter : [.. scatter.Zip(measured, Math.Max)]);
        for (int j = 0; j < Roles.Limits.Length; j++)
        {
            (Limit limit, int i) = (Roles.Limits[j], Roles.Terms + j);
            double noise = limit.IsEquality ? Math.Max(scatter[i], digits[i]!.At(limit.Lower)) : 0;
            Roles.Scales[j] = scales[i];
            Roles.Tolerances[j] = limit.Tolerance ?? (limit.IsEquality ? (EqualityTolerance * scales[i]) + (2 * noise) : 0);
        }

        if (Array.Exists(Roles.Limits, limit => limit.IsEquality))
        {
            Front = new(Criteria.Count);
            successes.ForEach(Offer);
        }
    }

    private void Offer(Sample sample)
    {
        if (IsFeasible(sample))
        {
            Front.Add(new(sample, Criteria.Of(sample.Values)));
        }
    }
}
