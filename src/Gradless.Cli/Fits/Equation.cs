using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>What a fit should make true: two sides that are equal, or one that is zero.</summary>
/// <param name="Left">The left side.</param>
/// <param name="Right">The right side, if there is one.</param>
/// <param name="Sigma">The standard deviation of their difference, if it is known.</param>
internal sealed record Equation(Formula Left, Formula? Right, Formula? Sigma)
{
    public IEnumerable<Formula> Formulas => new[] { Left, Right, Sigma }.OfType<Formula>();

    public Formula Difference => new((Right is null ? Left : Left.Apply(Operation.Subtract, Right)).Code, Text);

    /// <summary>The difference, in units of sigma.</summary>
    public Formula Residual => Sigma is null ? Difference : Difference.Apply(Operation.Divide, Sigma);

    private string Text => Right is null ? Left.Text : $"{Left.Text.Trim()} = {Right.Text.Trim()}";

    public static Equation Parse(Given? text, Given? sigma, Scope scope)
    {
        if (text is null)
        {
            throw new InputException(
                "A fit needs a formula: an equation such as \"y = a*exp(-k*t)\", or the name of an output that holds the residuals.");
        }

        var (left, right) = ParseRelation(text.Text, scope) switch
        {
            ([var side], []) => (side, null),
            ([var first, var second], [Comparison.Equal]) => (first, (Formula?)second),
            _ => throw new InputException($"{Wording.Quote(text.Text)} must have one = at most. A limit goes after --subject-to."),
        };
        return new(left, right, sigma is null ? null : Formula.Parse(sigma.Text, scope, "--sigma"));
    }

    /// <summary>Whether a formula is made of columns and numbers alone.</summary>
    public static bool IsData(Formula formula, Scope scope) => !formula.UsedVariables.Any() && formula.UsedNames.All(scope.IsColumn);

    /// <summary>Whether it seems to be a model alone, such as a*exp(-k*t), that its user meant to set equal to a column.</summary>
    public bool LacksMeasuredSide(Scope scope) =>
        Right is null && Left.UsedNames.ToArray() is [var only] && scope.IsColumn(only) && scope.Columns!.Names.Count() > 1;

    private static Relation ParseRelation(string text, Scope scope)
    {
        try
        {
            return Relation.Parse(text, scope);
        }
        catch (InputException error) when (scope is { Columns: null, Outputs: null })
        {
            throw new InputException($"{error.Message}\nThere is no table to take columns from. Name one with --data FILE.");
        }
    }
}
