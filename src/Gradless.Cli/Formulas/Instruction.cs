namespace Gradless.Cli.Formulas;

internal enum Operation
{
    Constant,
    Variable,
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    CallWithOne,
    CallWithTwo,
}

/// <summary>One step of a formula in postfix order.</summary>
internal readonly record struct Instruction(Operation Operation, double Constant = 0, int Variable = 0, Function? Function = null);
