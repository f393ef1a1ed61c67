using Gradless.Cli.Formulas;

namespace Gradless.Cli.Problems;

/// <summary>
/// The user's objective and limits in the library's terms: the map from an evaluation to the method's values, and their roles.
/// </summary>
internal sealed class Problem
{
    private readonly Func<Formula, BoundFormula> bind;
    private readonly Constraint[] constraints;
    private readonly bool maximize;
    private readonly BoundFormula[] formulas;

    /// <summary>For each of the library's constraints, in its order: whose part it is, and whether it limits a size.</summary>
    private readonly (Constraint Of, bool IsAbsolute)[] rows;

    public Problem(Terms terms, Constraint[] constraints, bool maximize, Func<Formula, BoundFormula> bind)
    {
        (this.constraints, this.maximize, this.bind) = (constraints, maximize, bind);
        var parts = constraints
            .SelectMany(constraint => constraint.Parts(formula => bind(formula).IsList)
                .Select(part => (Of: constraint, part.Branch, part.Limit, Bound: bind(part.Branch.Formula))))
            .ToLookup(part => !part.Limit.IsEquality && !part.Branch.Formula.UsedNames.Any());
        var (cheap, evaluated) = (parts[true], parts[false]);
        BoundFormula[] ofTerms = [.. terms.Formulas.Select(bind)];
        formulas = [.. ofTerms, .. evaluated.Select(part => part.Bound)];
        rows = [.. evaluated.Concat(cheap).SelectMany(part => Enumerable.Repeat((part.Of, part.Branch.IsAbsolute), part.Bound.Length))];
        Roles = new(
            terms.Aggregate, ofTerms.Sum(term =>
                term.Length), [.. evaluated.SelectMany(part => Enumerable.Repeat(part.Limit, part.Bound.Length))]);
        Limits = [.. evaluated.Concat(cheap).Select(part => (part.Branch.Formula, part.Limit))];
        VariableConstraints =
        [
            .. cheap.SelectMany(part => Enumerable.Range(0, part.Bound.Length).Select(i =>
                new VariableConstraint(x => part.Bound.IsList ? part.Bound.ToArray(x, [])[i] : part.Bound.Evaluate(x), part.Limit))),
        ];
    }

    public OutputRoles Roles { get; }

    /// <summary>The smooth parts of the limits, those that need an evaluation first.</summary>
    public (Formula Value, Limit Limit)[] Limits { get; }

    /// <summary>Names the case behind one element of a formula, given the length of its list if it is one.</summary>
    public Func<Formula, int, int?, string?>? CaseOf { get; init; }

    /// <summary>The inequalities that need no evaluation.</summary>
    public VariableConstraint[] VariableConstraints { get; }

    /// <summary>Writes the terms, in the user's sign, and then the limited values.</summary>
    public void Map(ReadOnlySpan<double> x, ReadOnlySpan<double> raw, Span<double> values) =>
        BoundFormula.EvaluateAll(formulas, x, raw, values);

    public double[] ValuesAt(ReadOnlySpan<double> x, ReadOnlySpan<double> raw)
    {
        double[] values = new double[Roles.Count];
        Map(x, raw, values);
        return values;
    }

    /// <summary>The objective, in the user's sign.</summary>
    public double ValueOf(ReadOnlySpan<double> values) =>
        maximize && Roles.Aggregate == Aggregate.Largest ? Lists.Min(values[..Roles.Terms]) : Roles.Objective(values);

    /// <summary>How each limit stands at a point, with no tolerance but one that the user has stated.</summary>
    public ConstraintState[] StatesAt(double[] x, double[] raw) => [.. constraints.Select(constraint => StateAt(constraint, x, raw))];

    /// <summary>How each limit stands at the end of a run.</summary>
    public ConstraintState[] StatesAt(MinimizeResult result, double[] raw)
    {
        var rowsOf = rows.Zip(result.Constraints).ToLookup(row => (object)row.First.Of, ReferenceEqualityComparer.Instance);
        return
        [
            .. constraints.Zip(StatesAt([.. result.Point], raw), (constraint, state) => state with
            {
                Satisfied = rowsOf[constraint].All(row => row.Second.Satisfied),
                Active = rowsOf[constraint].Any(row => row.Second.Active),

                // A limit on a size rises as the lower end of its range falls.
                Multiplier = rowsOf[constraint].Sum(
                    row => row.First.IsAbsolute && row.Second.Value < 0 ? -row.Second.Multiplier : row.Second.Multiplier),
                Tolerance = rowsOf[constraint].Select(row => row.Second.Tolerance).DefaultIfEmpty().Max(),
            }),
        ];
    }

    /// <summary>A constraint's value and its limits at a point. A limit that it lacks is infinite.</summary>
    public (double[] Value, double[] Lower, double[] Upper) SidesAt(Constraint constraint, double[] x, double[] raw)
    {
        double[] Evaluate(Formula? formula, double absent) => formula is null ? [absent] : bind(Spread(formula)).ToArray(x, raw);

        // A list with one number for each case is repeated to the length of the list that it is paired with.
        Formula Spread(Formula formula) => CaseOf is not null && constraint.Formulas.MaxBy(each => bind(each).Length) is { } longest
            && bind(formula).Length is > 1 and int length && length < bind(longest).Length
            ? formula.Apply(Operation.Add, Formula.Of(0).Apply(Operation.Multiply, longest))
            : formula;

        return (
            Evaluate(constraint.Value, 0),
            Evaluate(constraint.Lower, double.NegativeInfinity),
            Evaluate(constraint.Upper, double.PositiveInfinity));
    }

    private ConstraintState StateAt(Constraint constraint, double[] x, double[] raw)
    {
        static double At(double[] list, int i) => list[Math.Min(i, list.Length - 1)];

        var (value, lower, upper) = SidesAt(constraint, x, raw);
        double Excess(int i) => Math.Max(At(lower, i) - At(value, i), At(value, i) - At(upper, i)) is var excess && double.IsNaN(excess)
            ? double.PositiveInfinity
            : excess;

        int worst = Enumerable.Range(0, Math.Max(value.Length, Math.Max(lower.Length, upper.Length))).MaxBy(Excess);
        return new(constraint.Text, At(value, worst), Excess(worst) <= (constraint.IsEquality ? constraint.Tolerance ?? 0 : 0))
        {
            Quantity = constraint.Value.Text.Trim(),
            Case = CaseOf is null ? null : GoverningCase(constraint, x, raw),
        };
    }

    /// <summary>It goes by the smooth parts, so that a constraint on the largest of a list names the case that has the largest.</summary>
    private string? GoverningCase(Constraint constraint, double[] x, double[] raw)
    {
        var elements =
            from part in constraint.Parts(formula => bind(formula).IsList)
            let bound = bind(part.Branch.Formula)
            from each in bound.ToArray(x, raw).Index()
            let excess = Math.Max(part.Limit.Lower - each.Item, each.Item - part.Limit.Upper)
            select (part.Branch.Formula, each.Index, Length: bound.IsList ? bound.Length : (int?)null, Excess: excess);
        var (governing, element, length, most) = elements.MaxBy(each => each.Excess);
        return double.IsNaN(most) ? null : CaseOf!(governing, element, length);
    }
}
