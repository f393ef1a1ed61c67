using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Text;

namespace Gradless.Cli.Problems;

/// <summary>
/// One limit of --subject-to: a formula that must lie above another, below another, or both. An equality has one for both.
/// </summary>
internal sealed record Constraint(string Text, Formula Value, Formula? Lower, Formula? Upper)
{
    /// <summary>By how much an equality may be missed, if the user has said.</summary>
    public double? Tolerance { get; init; }

    public bool IsEquality => Lower == Upper || (Lower?.Constant is { } lower && lower == Upper?.Constant);

    public IEnumerable<Formula> Formulas => new[] { Value, Lower, Upper }.OfType<Formula>();

    public static Constraint Parse(string text, Given origin, Scope scope)
    {
        InputException Error(string problem) => origin.Error($"has {Wording.Quote(text)}, {problem}");

        Constraint constraint = Relation.Parse(text, scope, "the limit") switch
        {
            ([var left, var right], [var sign]) when left.Constant is not null => WithOneSide(text, right, Reversed(sign), left),
            ([var left, var right], [var sign]) => WithOneSide(text, left, sign, right),
            ([var lower, var value, var upper], [Comparison.AtMost, Comparison.AtMost]) => new(text, value, lower, upper),
            ([var upper, var value, var lower], [Comparison.AtLeast, Comparison.AtLeast]) => new(text, value, lower, upper),
            (_, []) => throw Error("which compares nothing. Write it with <=, >= or =, and in quotes, as in \"stress <= 150e6\"."),
            _ => throw Error("but a limit with two sides reads LOW <= VALUE <= HIGH. Give any others one by one."),
        };
        return constraint.Formulas.All(formula => formula.Constant is not null) ? throw Error("which depends on no variable or output.")
            : constraint.Formulas.Any(formula => formula.Constant is { } limit && !double.IsFinite(limit))
                ? throw Error("whose limit is not finite.")
            : constraint.Lower?.Constant > constraint.Upper?.Constant ? throw Error("whose lower limit is above its upper one.")
            : constraint;
    }

    /// <summary>The smooth limits that together say the same. Each holds for every element of its formula.</summary>
    /// <param name="isList">Whether a formula gives a list.</param>
    public (Branch Branch, Limit Limit)[] Parts(Func<Formula, bool> isList)
    {
        if (IsEquality)
        {
            var (value, limit) = Against(Upper!);
            return [(new(value), Limit.EqualTo(limit, Tolerance))];
        }

        var extremes = new Extremes(offset => !isList(offset));
        if (Lower?.Constant is { } lower && Upper?.Constant is { } upper
            && (extremes.Split(Value, true) ?? extremes.Split(Value, false)) is null)
        {
            return [(new(Value), Limit.Between(lower, upper))];
        }

        return [.. Lower is null ? [] : Above(Against(Lower), extremes), .. Upper is null ? [] : Below(Against(Upper), extremes)];
    }

    private static Constraint WithOneSide(string text, Formula value, Comparison sign, Formula limit) =>
        new(text, value, sign == Comparison.AtMost ? null : limit, sign == Comparison.AtLeast ? null : limit);

    private static Comparison Reversed(Comparison sign) =>
        sign switch { Comparison.AtMost => Comparison.AtLeast, Comparison.AtLeast => Comparison.AtMost, _ => sign };

    private static IEnumerable<(Branch, Limit)> Above((Formula Value, double Limit) side, Extremes extremes) =>
        (extremes.Split(side.Value, largest: false) ?? [new(side.Value)]).Select(branch => (branch, Limit.AtLeast(side.Limit)));

    private static IEnumerable<(Branch, Limit)> Below((Formula Value, double Limit) side, Extremes extremes) =>
        (extremes.Split(side.Value, largest: true) ?? [new(side.Value)]).SelectMany(branch => branch.IsAbsolute && side.Limit > 0
            ? [(branch, Limit.Between(-side.Limit, side.Limit))]
            : branch.Signed.Select(formula => (new Branch(formula), Limit.AtMost(side.Limit))));

    /// <summary>A limit that is itself a formula moves to the value's side.</summary>
    private (Formula Value, double Limit) Against(Formula limit) =>
        limit.Constant is { } constant ? (Value, constant) : (Value.Apply(Operation.Subtract, limit), 0);
}
