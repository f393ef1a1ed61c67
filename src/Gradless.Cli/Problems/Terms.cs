using Gradless.Cli.Formulas;

namespace Gradless.Cli.Problems;

/// <summary>What a method gets of the objective: the numbers of some formulas, one after another, and how they make one value.</summary>
internal sealed record Terms(Aggregate Aggregate, Formula[] Formulas)
{
    /// <summary>Beyond this many variables, a model of each term costs more time and memory than its evaluations save.</summary>
    private const int MostVariables = 100;

    public static Terms Whole(Formula objective) => new(Aggregate.Single, [objective]);

    /// <summary>Finds a largest value, a sum of squares or a sum of sizes, each of which a method solves sooner from its terms.</summary>
    /// <param name="objective">A formula that gives one number.</param>
    /// <param name="maximize">Whether it is maximised, so that a smallest value takes the place of a largest.</param>
    /// <param name="variables">How many variables there are.</param>
    /// <param name="bind">Tells the length of a list.</param>
    public static Terms Of(Formula objective, bool maximize, int variables, Func<Formula, BoundFormula> bind) =>
        (variables > MostVariables ? null : AsExtreme(objective, maximize) ?? (maximize ? null : AsSum(objective, bind)))
            ?? Whole(objective);

    private static Terms? AsExtreme(Formula objective, bool maximize) =>
        new Extremes(offset => offset.Constant is not null).Split(objective, largest: !maximize) switch
        {
            null => null,
            var branches when branches.All(branch => branch.IsAbsolute) => new(
                Aggregate.LargestAbsolute, [.. branches.Select(each => each.Formula)]),
            var branches => new(Aggregate.Largest, [.. branches.SelectMany(branch => branch.Signed)]),
        };

    private static Terms? AsSum(Formula objective, Func<Formula, BoundFormula> bind)
    {
        bool isMean = ReferenceEquals(objective.Root.Function, Function.Mean);
        if (!(isMean || ReferenceEquals(objective.Root.Function, Function.Sum)) || objective.Operands()[0] is var term
            && !bind(term).IsList)
        {
            return null;
        }

        int count = bind(term).Length;
        Formula[] Scaled(double divisor) => [isMean ? term.Operands()[0].Apply(Operation.Divide, Formula.Of(divisor)) : term.Operands()[0]];

        return term.Root.Operation == Operation.Power && term.Operands()[1].Constant == 2 ? new(Aggregate.Squares, Scaled(Math.Sqrt(count)))
            : ReferenceEquals(term.Root.Function, Function.Abs) ? new(Aggregate.Absolute, Scaled(count))
            : null;
    }
}
