using Gradless.Cli.Formulas;

namespace Gradless.Cli.Fits;

/// <summary>What a fit needs of its run, once the lengths of the program's outputs are known.</summary>
/// <param name="Bind">Makes a formula ready to evaluate.</param>
/// <param name="OnLayout">Gives a formula in terms of the outputs that are recorded.</param>
internal sealed record Binder(Func<Formula, BoundFormula> Bind, Func<Formula, Formula> OnLayout)
{
    /// <summary>The variables that a formula depends on; or null if it uses an output, which may depend on any.</summary>
    public HashSet<int>? VariablesOf(Formula formula) => Bind(formula).UsesOutputs ? null : [.. formula.UsedVariables];

    /// <summary>The length of an output that is a list; or null for one number.</summary>
    public int? LengthOf(string output) => Bind(Formula.Named(output)) is { IsList: true } list ? list.Length : null;
}
