namespace Gradless.Cli.Formulas;

internal enum Comparison
{
    AtMost,
    AtLeast,
    Equal,
}

/// <summary>Formulas with signs of comparison between them: a lone formula, an equation, or a limit with one side or two.</summary>
internal sealed record Relation(Formula[] Sides, Comparison[] Signs)
{
    /// <param name="text">The relation.</param>
    /// <param name="scope">What its names stand for.</param>
    /// <param name="subject">What it is to the user, for messages.</param>
    public static Relation Parse(string text, Scope scope, string subject = "the formula")
    {
        var (sides, signs) = new FormulaParser(text, scope, subject).ParseRelation();
        return new(sides, signs);
    }
}
