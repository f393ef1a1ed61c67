namespace Gradless.Problems;

/// <summary>A discrete variable of a seeded problem: what a solver is told, and all its values.</summary>
/// <param name="Allowed">What the solver is told.</param>
/// <param name="Values">The values in rising order, or the indices of a choice.</param>
/// <param name="Kind">Which of them a verdict must count as neighbours.</param>
public sealed record EnumeratedVariable(AllowedValues Allowed, double[] Values, Adjacency Kind = Adjacency.NextValue);

public enum Adjacency
{
    NextValue,
    EveryOther,

    /// <summary>A long catalogue's neighbours depend on a measure of likeness, which a check that is independent cannot share.</summary>
    Unspecified,
}

/// <summary>A problem with so few combinations of discrete values that all can be tried. Those variables come first.</summary>
/// <param name="Problem">The problem.</param>
/// <param name="Discrete">The discrete variables.</param>
/// <param name="Tune">Appends the best continuous values to some discrete ones, by a closed form. Null if there are none.</param>
public sealed record EnumerableProblem(VectorProblem Problem, EnumeratedVariable[] Discrete, Func<double[], double[]>? Tune = null)
{
    /// <summary>Two values count as equal within this share of the best one's size.</summary>
    private const double Tolerance = 1e-6;

    public AllowedValues?[] Allowed => [.. Problem.Start.Select((_, i) => Discrete.ElementAtOrDefault(i)?.Allowed)];

    /// <summary>The lowest objective over all combinations; infinite if none is feasible.</summary>
    public double Best() => Discrete
        .Aggregate((IEnumerable<double[]>)[[]], (heads, variable) =>
        heads.SelectMany(_ => variable.Values, (head, last) => (double[])[.. head, last]))
        .Min(BestWith);

    /// <summary>Whether a point is feasible, and as good as a value.</summary>
    public bool Reaches(double[] point, double value) => ValueAt(point) <= value + (Tolerance * Math.Abs(value)) + 1e-12;

    public bool Allows(double[] point) => Discrete.Select((variable, i) => variable.Values.Contains(point[i])).All(isAllowed => isAllowed);

    /// <summary>
    /// Whether no continuous values do better with a point's discrete ones, or with any that differ from them in one place.
    /// </summary>
    public bool IsLocalMinimum(double[] point)
    {
        double[] own = point[..Discrete.Length];
        var neighbours =
            from i in Enumerable.Range(0, own.Length)
            let values = Discrete[i].Values
            from place in Enumerable.Range(0, values.Length)
            where Discrete[i].Kind == Adjacency.EveryOther
                || (Discrete[i].Kind == Adjacency.NextValue && Math.Abs(place - Array.IndexOf(values, own[i])) == 1)
            select (double[])[.. own[..i], values[place], .. own[(i + 1)..]];
        return double.IsFinite(ValueAt(point)) && Reaches(point, neighbours.Append(own).Min(BestWith));
    }

    private double BestWith(double[] values) => ValueAt(Tune?.Invoke(values) ?? values);

    private double ValueAt(double[] point) =>
        Problem.Values(point) is var values && Problem.Violation(values) <= 1e-9 ? Problem.Objective(values) : double.PositiveInfinity;
}
