namespace Gradless;

/// <summary>One set of values of the discrete variables that has been evaluated, and how far its continuous ones have been tuned.</summary>
internal sealed class Assignment(double[] values, double radius)
{
    public double[] Values => values;

    /// <summary>Its evaluations that did not fail.</summary>
    public List<Sample> Samples { get; } = [];

    /// <summary>How far a step may move its continuous variables; 0 once no more such steps are taken.</summary>
    public double Radius { get; set; } = radius;

    /// <summary>How many such steps it has had as the leader.</summary>
    public int Steps { get; set; }

    /// <summary>How many evaluations it has had as the leader's neighbour.</summary>
    public int Checks { get; set; }

    /// <summary>What was last expected of its next step; null if it has had an evaluation since.</summary>
    public Outlook? Outlook { get; set; }

    public bool HasLed { get; set; }

    /// <summary>The ordinary descent on its continuous variables, once that has ended.</summary>
    public NestedDescent? Ended { get; set; }
}

/// <summary>The outputs that the models expect at a step, and by how much its objective may be too good.</summary>
internal sealed record Outlook(double[] Values, double Risk);

/// <summary>Every point that a descent has evaluated, grouped by its discrete values.</summary>
internal sealed class Assignments(MixedSpace space)
{
    private readonly Dictionary<double[], Assignment> byValues = new(SamePoint.Comparer);
    private readonly Dictionary<double[], Sample> byPoint = new(SamePoint.Comparer);

    /// <summary>In the order in which they were first tried.</summary>
    public List<Assignment> All { get; } = [];

    public List<Sample> Successes { get; } = [];

    public List<double[]> Failures { get; } = [];

    public Assignment? this[double[] values] => byValues.GetValueOrDefault(values);

    public Assignment Of(double[] point) => byValues[space.ValuesOf(point)];

    public Sample? At(double[] point) => byPoint.GetValueOrDefault(point);

    /// <summary>Records an evaluation. Its values gain those of the constraints on the variables alone.</summary>
    /// <param name="point">The point.</param>
    /// <param name="values">What the function gave.</param>
    /// <param name="radius">The first radius of its assignment, if that is new.</param>
    public Sample Add(double[] point, ReadOnlySpan<double> values, double radius)
    {
        if (At(point) is { } known)
        {
            return known;
        }

        Sample sample = byPoint[point] = space.Extend(point, values);
        double[] key = space.ValuesOf(point);
        if (this[key] is not { } assignment)
        {
            All.Add(byValues[key] = assignment = new(key, space.Continuous.Length > 0 ? radius : 0));
        }

        assignment.Outlook = null;
        if (Array.TrueForAll(sample.Values, double.IsFinite))
        {
            assignment.Samples.Add(sample);
            Successes.Add(sample);
        }
        else
        {
            Failures.Add(point);
        }

        return sample;
    }
}
