using System.Numerics;
using System.Runtime.CompilerServices;

namespace Gradless.Cli.Formulas;

/// <summary>
/// The arithmetic of lists. No result depends on the width of the processor's vectors, and NaN spreads through every one.
/// </summary>
internal static class Lists
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Combine(in Instruction step, double a, double b) => step.Operation switch
    {
        Operation.Add => a + b,
        Operation.Subtract => a - b,
        Operation.Multiply => a * b,
        Operation.Divide => a / b,

        // A square is the commonest power, and a product gives it faster and with the same bits on every system.
        Operation.Power => b == 2 ? a * a : Math.Pow(a, b),
        _ => step.Function!.OfTwo!(a, b),
    };

    /// <summary>
    /// Combines element by element, where one number stands for a list of itself. The result may begin at or before each operand.
    /// </summary>
    public static void Combine(in Instruction step, ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result)
    {
        double onlyA = a[0], onlyB = b[0];
        var operation = step.Operation;
        bool squares = operation == Operation.Power && b is [2];
        int i = 0;
        if (squares || operation is Operation.Add or Operation.Subtract or Operation.Multiply or Operation.Divide)
        {
            for (; i <= result.Length - Vector<double>.Count; i += Vector<double>.Count)
            {
                Vector<double> left = a.Length == 1 ? new(onlyA) : new(a[i..]), right = b.Length == 1 ? new(onlyB) : new(b[i..]);
                (operation switch
                {
                    Operation.Add => left + right,
                    Operation.Subtract => left - right,
                    Operation.Multiply => left * right,
                    Operation.Divide => left / right,
                    _ => left * left,
                }).CopyTo(result[i..]);
            }
        }

        for (; i < result.Length; i++)
        {
            result[i] = Combine(step, a.Length == 1 ? onlyA : a[i], b.Length == 1 ? onlyB : b[i]);
        }
    }

    public static double Combine(Operation operation, double a, double b, double c) =>
        operation == Operation.If ? Logic.If(a, b, c) : SpecialFunctions.Voigt(a, b, c);

    /// <summary>The same for an operation of three operands.</summary>
    public static void Combine(
        Operation operation, ReadOnlySpan<double> a, ReadOnlySpan<double> b, ReadOnlySpan<double> c, Span<double> result)
    {
        double onlyA = a[0], onlyB = b[0], onlyC = c[0];
        for (int i = 0; i < result.Length; i++)
        {
            result[i] = Combine(operation, a.Length == 1 ? onlyA : a[i], b.Length == 1 ? onlyB : b[i], c.Length == 1 ? onlyC : c[i]);
        }
    }

    public static void Map(Func<double, double> function, Span<double> list)
    {
        foreach (ref double element in list)
        {
            element = function(element);
        }
    }

    public static double Sum(ReadOnlySpan<double> list) => Fold(new(Operation.Add), list);

    public static double Max(ReadOnlySpan<double> list) => Fold(new(Operation.CallWithTwo, Function: Function.Max), list);

    public static double Min(ReadOnlySpan<double> list) => Fold(new(Operation.CallWithTwo, Function: Function.Min), list);

    /// <summary>
    /// Replaces each of <paramref name="at"/> by the value there of the straight lines through (xs, ys).
    /// Beyond the ends the end values hold.
    /// The xs may rise or fall, and may repeat; if they do both, every value is NaN.
    /// </summary>
    public static void Interpolate(Span<double> at, Span<double> xs, Span<double> ys)
    {
        if (xs[0] > xs[^1])
        {
            xs.Reverse();
            ys.Reverse();
        }

        bool rises = !double.IsNaN(xs[0]);
        for (int i = 1; i < xs.Length; i++)
        {
            rises &= xs[i] >= xs[i - 1];
        }

        foreach (ref double x in at)
        {
            x = !rises || double.IsNaN(x) ? double.NaN : xs.BinarySearch(x) switch
            {
                >= 0 and int exact => ys[exact],
                int missed when ~missed == 0 => ys[0],
                int missed when ~missed == xs.Length => ys[^1],
                int missed => Between(x, xs.Slice(~missed - 1, 2), ys.Slice(~missed - 1, 2)),
            };
        }
    }

    private static double Between(double x, Span<double> xs, Span<double> ys) =>
        ys[0] + ((ys[1] - ys[0]) * ((x - xs[0]) / (xs[1] - xs[0])));

    private static double Fold(in Instruction step, ReadOnlySpan<double> list)
    {
        double result = list[0];
        foreach (double element in list[1..])
        {
            result = Combine(step, result, element);
        }

        return result;
    }
}
