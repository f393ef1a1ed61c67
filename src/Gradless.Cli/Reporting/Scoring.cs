namespace Gradless.Cli.Reporting;

/// <summary>What the one value of an evaluation is called.</summary>
internal static class Scoring
{
    public static string NameOf(Aggregate aggregate) => aggregate switch
    {
        Aggregate.Squares => "Sum of squares",
        Aggregate.Huber => "Huber sum",
        Aggregate.Absolute => "Sum of absolute values",
        Aggregate.LargestAbsolute => "Largest absolute value",
        _ => "Value",
    };

    /// <summary>What a <see cref="ScoredEvaluation.Value"/> is, if it is not the objective itself.</summary>
    public static string? OwnNameOf(Aggregate aggregate) => aggregate == Aggregate.Huber ? NameOf(Aggregate.Absolute) : null;
}
