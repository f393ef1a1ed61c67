using Gradless.Cli.Formulas;
using Gradless.Cli.Problems;
using Gradless.Cli.Reporting;

namespace Gradless.Cli.Exploring;

/// <summary>A formula whose numbers stand at some place in each row of an exploration.</summary>
internal sealed record Measure(string Name, int Offset, int Length, bool IsList)
{
    public NamedValues In(IReadOnlyList<double> row) => new(Name, [.. row.Skip(Offset).Take(Length)], IsList);

    /// <summary>Each of its numbers, named as in a table: gain, or gain[1] for the first of a list.</summary>
    public IEnumerable<(string Name, int Offset)> Elements =>
        Enumerable.Range(0, Length).Select(k => (IsList ? $"{Name}[{k + 1}]" : Name, Offset + k));
}

/// <summary>Lays out the numbers that an exploration keeps of each evaluation, in the order in which they are added.</summary>
internal sealed class Measures(Func<Formula, BoundFormula> bind)
{
    private readonly List<BoundFormula> formulas = [];

    public int Count { get; private set; }

    /// <summary>The formula's value, if there is a formula.</summary>
    public Measure? Value { get; set; }

    /// <summary>The outputs, whether read or defined.</summary>
    public List<Measure> Outputs { get; } = [];

    /// <summary>Each constraint, with the place of its first number and a limit for each of them.</summary>
    public List<(string Text, int Offset, Limit[] Limits)> Constraints { get; } = [];

    public RawOutputs View
    {
        get
        {
            BoundFormula[] all = [.. formulas];
            return new(Count, (x, raw, values) => BoundFormula.EvaluateAll(all, x, raw, values));
        }
    }

    public Measure Add(string name, Formula formula)
    {
        formulas.Add(bind(formula));
        var measure = new Measure(name, Count, formulas[^1].Length, formulas[^1].IsList);
        Count += measure.Length;
        return measure;
    }

    /// <summary>Adds a constraint as its smooth parts, which a regression follows better than their largest.</summary>
    public void Add(Constraint constraint) => Constraints.Add((
        constraint.Text,
        Count,
        [.. constraint.Parts(formula => bind(formula).IsList)
            .SelectMany(part => Enumerable.Repeat(part.Limit, Add("", part.Branch.Formula).Length))]));

    /// <summary>The constraints that a row does not meet, or cannot be said to.</summary>
    public IEnumerable<string> Broken(IReadOnlyList<double> row) => Constraints
        .Where(each => !each.Limits.Select((limit, k) => YieldEstimate.Margin(limit, row[each.Offset + k])).All(margin => margin >= 0))
        .Select(each => each.Text);

    public bool IsFeasible(RecordedEvaluation row) => row.Failure is null && !Broken(row.Values).Any();
}
