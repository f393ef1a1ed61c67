using System.Buffers;
using Gradless.Cli.Text;

namespace Gradless.Cli.Formulas;

/// <summary>
/// A formula that is ready to evaluate, on any number of threads at once. The lengths of its lists are known,
/// so each operand has a fixed stretch of one stack of numbers, and an operation leaves its result where its first operand was.
/// </summary>
internal sealed class BoundFormula
{
    /// <summary>The most numbers that one evaluation may hold at once: 2 GB.</summary>
    private const int TallestStack = 250_000_000;

    private const int SmallStack = 1024;

    private readonly Step[] steps;
    private readonly int stackSize;
    private readonly bool hasLists;

    public BoundFormula(Formula formula, Func<string, Operand> find)
    {
        steps = new Step[formula.Code.Length];
        var shapes = new List<Shape>();
        for (int i = 0; i < steps.Length; i++)
        {
            var instruction = formula.Code.Span[i];
            var operand = instruction.Operation == Operation.Name ? find(instruction.Name!) : default;
            var operands = shapes[^instruction.Arity..];
            int start = operands.Count > 0 ? operands[0].Start : shapes.Count > 0 ? shapes[^1].End : 0;
            var shape = operand.IsList ? new(0, operand.Length, instruction.Name) : ShapeOf(instruction, operands, formula);
            shape = shape with { Start = start };
            if ((long)start + shape.Length > TallestStack)
            {
                throw new InputException($"{Wording.Quote(formula.Text)} needs too many long lists at once. Write it with fewer brackets.");
            }

            int LengthOf(int k) => k < operands.Count ? operands[k].Length : 0;
            steps[i] = new(instruction, operand, start, LengthOf(0), LengthOf(1), LengthOf(2), shape.Length);
            shapes.RemoveRange(shapes.Count - operands.Count, operands.Count);
            shapes.Add(shape);
            stackSize = Math.Max(stackSize, shape.End);
            hasLists |= shape.List is not null;
        }

        (Length, IsList) = (shapes[0].Length, shapes[0].List is not null);
    }

    /// <summary>How many numbers it gives.</summary>
    public int Length { get; }

    public bool IsList { get; }

    public bool UsesOutputs => Array.Exists(steps, step => step is { Instruction.Operation: Operation.Name, Operand.Column: null });

    /// <summary>Writes the numbers of several formulas, one after another.</summary>
    public static void EvaluateAll(BoundFormula[] formulas, ReadOnlySpan<double> x, ReadOnlySpan<double> raw, Span<double> values)
    {
        foreach (var formula in formulas)
        {
            formula.Evaluate(x, raw, values);
            values = values[formula.Length..];
        }
    }

    /// <summary>The value of a formula that gives one number.</summary>
    /// <param name="x">The variables.</param>
    /// <param name="raw">The program's outputs.</param>
    public double Evaluate(ReadOnlySpan<double> x, ReadOnlySpan<double> raw = default)
    {
        double value = 0;
        Evaluate(x, raw, new Span<double>(ref value));
        return value;
    }

    /// <summary>Writes the formula's <see cref="Length"/> numbers to the start of <paramref name="values"/>.</summary>
    public void Evaluate(ReadOnlySpan<double> x, ReadOnlySpan<double> raw, Span<double> values)
    {
        double[]? rented = stackSize > SmallStack ? ArrayPool<double>.Shared.Rent(stackSize) : null;
        Span<double> stack = rented ?? stackalloc double[stackSize];
        foreach (ref readonly var step in steps.AsSpan())
        {
            if (hasLists)
            {
                RunOnLists(step, x, raw, stack[step.Start..]);
            }
            else
            {
                stack[step.Start] = RunOnNumbers(step, x, raw, stack[step.Start..]);
            }
        }

        stack[..Length].CopyTo(values);
        if (rented is not null)
        {
            ArrayPool<double>.Shared.Return(rented);
        }
    }

    public double[] ToArray(ReadOnlySpan<double> x, ReadOnlySpan<double> raw)
    {
        double[] values = new double[Length];
        Evaluate(x, raw, values);
        return values;
    }

    private static Shape ShapeOf(Instruction instruction, List<Shape> operands, Formula formula)
    {
        InputException Mismatch(Shape a, Shape b) => new(
            $"{Wording.Quote(formula.Text)} pairs lists of different lengths: {a.List} has {Numbers.Count(a.Length, "number")}, "
            + $"and {b.List} has {b.Length}. To bring one to the other's points, use interp(x, xs, ys).");

        return (instruction.Operation, operands) switch
        {
            (Operation.Interpolate, [_, { List: null }, _] or [_, _, { List: null }]) =>
                throw new InputException($"In {Wording.Quote(instruction.Name!)}, the second and third arguments must be lists."),
            (Operation.Interpolate, [var at, var xs, var ys]) => xs.Length == ys.Length ? at : throw Mismatch(xs, ys),
            (Operation.Join, [var a, var b]) => new(0, a.Length + b.Length, instruction.Name),
            (Operation.Reduce, _) or (_, []) => new(0, 1, null),
            _ => operands.Aggregate((a, b) => a.List is null ? b : b.List is null || a.Length == b.Length ? a : throw Mismatch(a, b)),
        };
    }

    private static double RunOnNumbers(in Step step, ReadOnlySpan<double> x, ReadOnlySpan<double> raw, ReadOnlySpan<double> operands) =>
        step.Instruction.Operation switch
        {
            Operation.Constant => step.Instruction.Constant,
            Operation.Variable => x[step.Instruction.Variable],
            Operation.Name => raw[step.Operand.Offset],
            Operation.Negate => -operands[0],
            Operation.CallWithOne => step.Instruction.Function!.OfOne!(operands[0]),
            Operation.Reduce => step.Instruction.Function!.OfList!(operands[..step.First]),
            Operation.If or Operation.Voigt => Lists.Combine(step.Instruction.Operation, operands[0], operands[1], operands[2]),
            _ => Lists.Combine(step.Instruction, operands[0], operands[1]),
        };

    private static void RunOnLists(in Step step, ReadOnlySpan<double> x, ReadOnlySpan<double> raw, Span<double> stack)
    {
        var result = stack[..step.Length];
        switch (step.Instruction.Operation)
        {
            case Operation.Name:
                step.Operand.In(raw).CopyTo(result);
                break;
            case Operation.Constant or Operation.Variable or Operation.Reduce:
                result[0] = RunOnNumbers(step, x, raw, stack);
                break;
            case Operation.Join:
                // The operands already stand one after the other.
                break;
            case Operation.Negate:
                Lists.Combine(new(Operation.Multiply), result, [-1], result);
                break;
            case Operation.CallWithOne:
                Lists.Map(step.Instruction.Function!.OfOne!, result);
                break;
            case Operation.Interpolate:
                Lists.Interpolate(result, stack.Slice(step.First, step.Second), stack.Slice(step.First + step.Second, step.Second));
                break;
            case Operation.If or Operation.Voigt:
                var third = stack.Slice(step.First + step.Second, step.Third);
                Lists.Combine(step.Instruction.Operation, stack[..step.First], stack.Slice(step.First, step.Second), third, result);
                break;
            default:
                Lists.Combine(step.Instruction, stack[..step.First], stack.Slice(step.First, step.Second), result);
                break;
        }
    }

    /// <summary>An instruction, with its place on the stack and the lengths of its operands and of its result.</summary>
    private readonly record struct Step(Instruction Instruction, Operand Operand, int Start, int First, int Second, int Third, int Length);

    /// <summary>A value's stretch of the stack, and the name of the list that it comes from, if it is a list.</summary>
    private readonly record struct Shape(int Start, int Length, string? List)
    {
        public int End => Start + Length;
    }
}
