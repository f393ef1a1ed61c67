using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>What a fit should make true: two sides that are equal, or one that is zero.</summary>
/// <param name="Left">The left side.</param>
/// <param name="Right">The right side, if there is one.</param>
/// <param name="Sigma">The standard deviation of their difference, if it is known.</param>
/// <param name="Weight">What is in proportion to 1/variance, if only that is known.</param>
internal sealed record Equation(Formula Left, Formula? Right, Formula? Sigma, Formula? Weight)
{
    /// <summary>Whether the measured side is counts, and the model their mean.</summary>
    public bool IsCounts { get; init; }

    /// <summary>The side that holds only data, if one does.</summary>
    public Formula? Measured => MeasuredIsLeft switch { true => Left, false => Right, null => null };

    /// <summary>The side that is not measured, or else the difference.</summary>
    public Formula Model => MeasuredIsLeft switch { true => Right!, false => Left, null => Difference };

    public IEnumerable<Formula> Formulas => new[] { Left, Right, Sigma, Weight }.OfType<Formula>();

    public IEnumerable<string> UsedNames => Formulas.SelectMany(formula => formula.UsedNames).Distinct();

    /// <summary>The data minus the model, or else the left side minus the right.</summary>
    public Formula Difference => new((Measured?.Apply(Operation.Subtract, Model) ?? Unsided).Code, Text);

    /// <summary>What is squared: the difference in units of its scatter.</summary>
    public Formula Residual =>
        IsCounts ? new((Instruction[])[.. Measured!.Code.Span, .. Model.Code.Span, Call(Function.PoissonResidual)], Text)
        : Sigma is not null ? Difference.Apply(Operation.Divide, Sigma)
        : Weight is not null
            ? Difference.Apply(Operation.Multiply, Weight.Apply(new(Operation.CallWithOne, Function: Function.ByName["sqrt"])))
        : Difference;

    public string Text => Right is null ? Left.Text : $"{Left.Text.Trim()} = {Right.Text.Trim()}";

    private bool? MeasuredIsLeft { get; init; }

    private Formula Unsided => Right is null ? Left : Left.Apply(Operation.Subtract, Right);

    /// <summary>Reads the equations, which semicolons separate, as they do their sigmas and weights.</summary>
    public static Equation[] ParseAll(Given? text, Settings settings, Scope scope, bool isCounts)
    {
        string[] texts = Formula.Split(text?.Text ?? throw new InputException(
            "A fit needs a formula: an equation such as \"y = a*exp(-k*t)\", or the name of an output that holds the residuals."));
        var (sigmas, weights) = (ForEach(texts, settings[FitSettings.Sigma], scope), ForEach(texts, settings[FitSettings.Weight], scope));
        Equation[] equations = [.. texts.Select((each, i) => Parse(each, sigmas[i], weights[i], scope) with { IsCounts = isCounts })];
        foreach (var equation in equations)
        {
            string shown = Wording.Quote(equation.Text);
            _ = equation switch
            {
                { Sigma: not null, Weight: not null } => throw new InputException(
                    $"{shown} has both a sigma and a weight. Give --sigma if the scatter is known, and --weight if only its shape is."),
                { Weight: { } weight } when !IsData(weight, scope) => throw settings[FitSettings.Weight]!.Error(
                    "may use only columns, or the fit could lower its sum by lowering the weights. "
                    + "For errors in proportion to the model, fit logarithms, as in \"ln(y) = ln(a*x)\"."),
                { IsCounts: true, Measured: null } =>
                    throw new InputException($"With --loss poisson, a side of {shown} must be the counts."),
                { IsCounts: true } when (equation.Sigma ?? equation.Weight) is not null => throw new InputException(
                    "The scatter of counts follows from their mean, so --loss poisson takes no --sigma and no --weight."),
                _ => equation,
            };
        }

        return equations;
    }

    /// <summary>Whether a formula is made of columns and numbers alone.</summary>
    public static bool IsData(Formula formula, Scope scope) => !formula.UsedVariables.Any() && formula.UsedNames.All(scope.IsColumn);

    /// <summary>Whether it seems to be a model alone, such as a*exp(-k*t), that its user meant to set equal to a column.</summary>
    public bool LacksMeasuredSide(Scope scope) =>
        Right is null && Left.UsedNames.ToArray() is [var only] && scope.IsColumn(only) && scope.Columns!.Names.Count() > 1;

    /// <summary>This equation with each of its formulas changed.</summary>
    public Equation With(Func<Formula, Formula> change) => this with
    {
        Left = change(Left),
        Right = Right is null ? null : change(Right),
        Sigma = Sigma is null ? null : change(Sigma),
        Weight = Weight is null ? null : change(Weight),
    };

    private static Instruction Call(Function function) => new(Operation.CallWithTwo, Function: function);

    private static Equation Parse(string text, Formula? sigma, Formula? weight, Scope scope)
    {
        bool IsMeasured(Formula side) => side.Constant is null && IsData(side, scope);

        return ParseRelation(text, scope) switch
        {
            ([var side], []) => new(side, null, sigma, weight),
            ([var left, var right], [Comparison.Equal]) =>
                new(left, right, sigma, weight) { MeasuredIsLeft = IsMeasured(left) ? true : IsMeasured(right) ? false : null },
            _ => throw new InputException(
                $"{Wording.Quote(text)} must have one = at most. A constraint goes after --subject-to, and ; separates equations."),
        };
    }

    /// <summary>A sigma or a weight for each equation. One that is left empty is not given, and a lone number is for all.</summary>
    private static Formula?[] ForEach(string[] equations, Given? given, Scope scope)
    {
        if (given is null)
        {
            return new Formula?[equations.Length];
        }

        string[] texts = Formula.Split(given.Text);
        texts = texts.Length < equations.Length && given.Text.TrimEnd().EndsWith(';') ? [.. texts, ""] : texts;
        var formulas = Array.ConvertAll(
            texts, text => text.Length == 0 && texts.Length > 1 ? null : Formula.Parse(text, scope, given.Origin));
        return formulas.Length == equations.Length ? formulas
            : formulas is [{ Constant: not null } only] ? Array.ConvertAll(equations, _ => only)
            : throw given.Error($"has {Numbers.Count(texts.Length, "formula")} for {Numbers.Count(equations.Length, "equation")}. "
                + "Give one for each, with ; between them. Leave one empty if its scatter is not known.");
    }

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
