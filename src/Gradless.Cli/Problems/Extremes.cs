using Gradless.Cli.Formulas;

namespace Gradless.Cli.Problems;

/// <summary>A smooth part of a largest or a smallest value: each element of a formula, or the size of each.</summary>
internal readonly record struct Branch(Formula Formula, bool IsAbsolute = false)
{
    /// <summary>The same without an absolute value: |u| is the larger of u and −u.</summary>
    public Formula[] Signed => IsAbsolute ? [Formula, Formula.Apply(new(Operation.Negate))] : [Formula];
}

/// <summary>
/// Takes a formula apart into the branches of which it is the largest or the smallest, so that a method can model each and meet no kink.
/// Only steps that never reverse an order are passed through, so the extreme of the branches has the very bits of the formula.
/// </summary>
/// <param name="isOffset">Whether a formula may be added to each branch in place of their extreme.</param>
internal sealed class Extremes(Func<Formula, bool> isOffset)
{
    /// <summary>How many operations may stand around an extreme. It keeps a very long sum from being searched.</summary>
    private const int Deepest = 8;

    /// <summary>The branches; or null if the formula is not the largest, or the smallest, of anything.</summary>
    public Branch[]? Split(Formula formula, bool largest, int depth = 0)
    {
        if (depth > Deepest)
        {
            return null;
        }

        var (root, operands) = (formula.Root, formula.Operands());
        Branch[]? Through(int operand, bool reverses, Func<Formula, Formula> apply) =>
            Split(operands[operand], largest != reverses, depth + 1)?.SelectMany(each => each.Signed)
                .Select(each => new Branch(apply(each))).ToArray();

        Branch[]? Left(bool reverses) => Through(0, reverses, each => each.Apply(root.Operation, operands[1]));
        Branch[]? Right(bool reverses) => Through(1, reverses, each => operands[0].Apply(root.Operation, each));

        return root.Operation switch
        {
            Operation.Reduce or Operation.CallWithTwo when ReferenceEquals(root.Function, largest ? Function.Max : Function.Min) =>
                [.. Arguments(formula).SelectMany(each => Split(each, largest, depth + 1) ?? [new(each)])],
            Operation.CallWithOne when largest && ReferenceEquals(root.Function, Function.Abs) => [new(operands[0], IsAbsolute: true)],
            Operation.Negate => Through(0, reverses: true, each => each.Apply(root)),
            Operation.Add or Operation.Subtract => (isOffset(operands[1]) ? Left(reverses: false) : null)
                ?? (isOffset(operands[0]) ? Right(reverses: root.Operation == Operation.Subtract) : null),
            Operation.Multiply or Operation.Divide when Factor(operands[1]) is { } factor => Left(reverses: factor < 0),
            Operation.Multiply when Factor(operands[0]) is { } factor => Right(reverses: factor < 0),
            _ => null,
        };
    }

    private static double? Factor(Formula formula) => formula.Constant is { } value && double.IsNormal(value) ? value : null;

    /// <summary>The arguments of a call of max or min. Those beyond the first two were parsed as further calls.</summary>
    private static Stack<Formula> Arguments(Formula call)
    {
        var arguments = new Stack<Formula>();
        var first = call;
        do
        {
            var operands = first.Operands();
            Array.ForEach(operands[1..], arguments.Push);
            first = operands[0];
        }
        while (first.Root.Operation == Operation.CallWithTwo && first.Root == call.Root);

        arguments.Push(first);
        return arguments;
    }
}
