namespace Gradless.Cli.Formulas;

internal enum Operation
{
    Constant,
    Variable,

    /// <summary>A column of the data, or an output of the program.</summary>
    Name,
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    CallWithOne,
    CallWithTwo,
    Reduce,
    Interpolate,
    If,
    Voigt,

    /// <summary>Makes one list of two operands. It gathers the groups' copies of a variable.</summary>
    Join,
}

/// <summary>How an operand's numbers come into a formula's.</summary>
internal enum Role
{
    /// <summary>Element by element.</summary>
    Element,

    /// <summary>All at once, through sum, mean, min or max.</summary>
    Reduced,

    /// <summary>As the points between which interp draws its lines.</summary>
    Table,
}

/// <summary>One step of a formula in postfix order.</summary>
/// <param name="Operation">What it does.</param>
/// <param name="Constant">A constant's value.</param>
/// <param name="Variable">A variable's index.</param>
/// <param name="Function">The function that it calls.</param>
/// <param name="Name">The name of a column, an output or a joined list; or the text of a call of interp.</param>
internal readonly record struct Instruction(
    Operation Operation, double Constant = 0, int Variable = 0, Function? Function = null, string? Name = null)
{
    /// <summary>How many values it takes from the stack. It always puts one back.</summary>
    public int Arity => Operation switch
    {
        Operation.Constant or Operation.Variable or Operation.Name => 0,
        Operation.Negate or Operation.CallWithOne or Operation.Reduce => 1,
        Operation.Interpolate or Operation.If or Operation.Voigt => 3,
        _ => 2,
    };
}
