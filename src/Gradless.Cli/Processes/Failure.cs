namespace Gradless.Cli.Processes;

/// <summary>Why an attempt to evaluate gave no value.</summary>
/// <param name="Cause">One line, the same for all failures of a kind, so that a report can count them.</param>
/// <param name="Blame">Whose failure it is.</param>
/// <param name="Details">The command, the end of its output and the like.</param>
internal sealed record Failure(string Cause, Blame Blame = Blame.Program, string Details = "")
{
    public Failure WithDetail(string detail) => this with { Details = $"{Details}\n{detail}" };

    public override string ToString() => Cause + Details;
}

internal enum Blame
{
    /// <summary>The program failed at this point.</summary>
    Program,

    /// <summary>A signal killed the program. It may be one that is about to stop the whole run.</summary>
    Signal,

    /// <summary>Something could not be started. Unless the program has worked in this run, that is a mistake in its set-up.</summary>
    Launch,

    /// <summary>The cluster lost the job, which says nothing about the point.</summary>
    Cluster,

    /// <summary>The tasks were cancelled with no reason given, by one of themselves or by a person. A second try tells which.</summary>
    Unknown,

    /// <summary>The cluster takes no work for now, and is worth waiting for.</summary>
    Outage,

    /// <summary>The allocation can run nothing more.</summary>
    Allocation,
}
