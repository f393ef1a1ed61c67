namespace Gradless.Cli.Formulas;

/// <summary>A formula as a flat list of instructions, so that no length of it can overflow the call stack.</summary>
internal sealed class Formula
{
    private readonly Instruction[] code;
    private readonly int stackSize;

    private Formula(Instruction[] code)
    {
        this.code = code;
        int height = 0;
        foreach (var instruction in code)
        {
            height += instruction.Operation switch
            {
                Operation.Constant or Operation.Variable => 1,
                Operation.Negate or Operation.CallWithOne => 0,
                _ => -1,
            };
            stackSize = Math.Max(stackSize, height);
        }
    }

    public static Formula Parse(string text, IReadOnlyList<string> variables) => new(FormulaParser.Parse(text, variables));

    public IEnumerable<int> UsedVariables() => code.Where(step => step.Operation == Operation.Variable).Select(step => step.Variable);

    public double Evaluate(ReadOnlySpan<double> x)
    {
        // The parser's limit on nesting keeps this to a few kilobytes.
        Span<double> stack = stackalloc double[stackSize];
        int height = 0;
        double top = 0;
        foreach (ref readonly var step in code.AsSpan())
        {
            if (step.Operation is Operation.Constant or Operation.Variable)
            {
                stack[height++] = top;
            }

            top = step.Operation switch
            {
                Operation.Constant => step.Constant,
                Operation.Variable => x[step.Variable],
                Operation.Negate => -top,
                Operation.Add => stack[--height] + top,
                Operation.Subtract => stack[--height] - top,
                Operation.Multiply => stack[--height] * top,
                Operation.Divide => stack[--height] / top,
                Operation.Power => Power(stack[--height], top),
                Operation.CallWithOne => step.Function!.OfOne!(top),
                _ => step.Function!.OfTwo!(stack[--height], top),
            };
        }

        return top;
    }

    /// <summary>A square is the commonest power, and a product gives it faster and with the same bits on every system.</summary>
    private static double Power(double x, double exponent) => exponent == 2 ? x * x : Math.Pow(x, exponent);
}
