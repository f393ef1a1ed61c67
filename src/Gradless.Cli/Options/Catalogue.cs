using static Gradless.Cli.Options.SettingKind;

namespace Gradless.Cli.Options;

/// <summary>
/// The settings that commands share. The help, the command line and study files are all made from a command's list of them.
/// </summary>
internal static class Catalogue
{
    public static readonly Setting Formula = new("formula", SettingKind.Text, "", "");
    public static readonly Setting Command = new("command", List, "", "");

    public static readonly Setting Start = new(
        "start", PerVariable, "NAME=VALUE...", "The variables in order, with their starting values.");

    public static readonly Setting At = new(
        "at", PerVariable, "NAME=VALUE...", "The variables in order, with their values; or a journal, for its best point.");

    public static readonly Setting Bounds = new(
        "bounds", PerVariable, "NAME=LOW:HIGH...", "No point outside these is evaluated. Either side may be empty.");

    public static readonly Setting TypicalSizes = new(
        "typical-sizes", PerVariable, "NAME=SIZE...", "The size of a large change in a variable, where its start says nothing of that.");

    public static readonly Setting Cases = new(
        "cases", SettingKind.Text, "FILE", "Run the program once for each row of this table, with its {COLUMN}s filled in.");

    public static readonly Setting Noise = new(
        "noise", Number, "LEVEL", "The standard deviation of the noise in the values. By default it is measured.");

    public static readonly Setting MaxEvaluations = new("max-evaluations", Count, "N", "The budget, a journal's evaluations included.");
    public static readonly Setting Journal = new(
        "journal", SettingKind.Text, "FILE", "Record every evaluation. The same command again resumes.");
    public static readonly Setting Known = new(
        "known", SettingKind.Text, "FILE", "Earlier results: a table with a column for each variable and output, or a journal.");
    public static readonly Setting RetryFailed = new(
        "retry-failed", Flag, "", "Try the journal's failed points again, once their cause is mended.");
    public static readonly Setting Report = new("report", SettingKind.Text, "FILE", "Write the run as one self-contained HTML page.");

    public static readonly Setting Basis = new(
        "basis", SettingKind.Text, "BASIS", "coordinate (the default), regular, coordinate-minimal or regular-minimal.");

    public static readonly Setting SubjectTo = new(
        "subject-to", List, "LIMIT", "A limit that the answer must meet, as in \"stress <= 150e6\".")
    {
        IsShared = true,
    };

    public static readonly Setting EqualityTolerance = new("equality-tolerance", Number, "TOL", "By how much a limit with = may be missed.")
    {
        IsShared = true,
    };

    public static readonly Setting Maximize = new("maximize", Flag, "", "Seek the highest value.");
    public static readonly Setting Global = new("global", Flag, "", "Search the whole box of bounds, and list the optima that are found.");
    public static readonly Setting Errors = new("errors", Flag, "", "Give standard errors, for a log-likelihood (minimize: its negative).");
    public static readonly Setting Method = new(
        "method", SettingKind.Text, "METHOD", "adaptive (the default), or frame-cg, which takes a --basis.");
    public static readonly Setting MaxTime = new(
        "max-time", Duration, "T", "Start no evaluation after this long: seconds, or 90s, 5m, 2h, 1d.");
    public static readonly Setting Target = new("target", Number, "VALUE", "Stop at a value that is this good.");

    public static readonly Setting ValueTolerance = new(
        "value-tolerance", Number, "TOL", "Converge when the decrease still to be had is at most this.");

    public static readonly Setting PointTolerance = new(
        "point-tolerance", Number, "TOL", "Converge when no variable would move by more than this share of its size.");

    public static readonly Setting BatchSize = new(
        "batch-size", Count, "N", "How many points to ask for at once. By default the journal's, or else --workers.");

    public static readonly Setting Hessian = new("hessian", Flag, "", "Estimate the whole Hessian.");

    public static readonly Setting Model = new(
        "model", SettingKind.Text, "MODEL", "quadratic (the default), or linear, which gives no second derivatives.");

    public static readonly Setting Step = new(
        "step", Number, "H", "Use exactly this step. By default each variable gets its own, and errors are estimated.");

    public static readonly Setting Ratio = new(
        "ratio", Number, "ETA", "The second point of a direction is at this times the step; -1 by default.");

    public static readonly Setting Workers = new("workers", Count, "N", "How many evaluations run at once; 1 by default.");
    public static readonly Setting Timeout = new("timeout", Duration, "T", "Kill an evaluation after this long, and count it as failed.");
    public static readonly Setting Retries = new("retries", Count, "N", "How often to try a failed evaluation again; 0 by default.");
    public static readonly Setting Stream = new(
        "stream", Flag, "", "Keep the program running: it reads a line of values, and prints a line.");
    public static readonly Setting Template = new(
        "template", List, "FILE[=NAME]", "Fill in this file's {NAME}s, in a fresh folder for each evaluation.");
    public static readonly Setting Stdin = new(
        "stdin", SettingKind.Text, "FILE", "Give the program this file, with its {NAME}s filled in, as its input.");
    public static readonly Setting Copy = new("copy", List, "PATH", "Copy this file or folder into each evaluation's folder.");

    public static readonly Setting ResultFile = new(
        "result-file", SettingKind.Text, "FILE", "Read this file, which the program writes in its fresh folder, in place of its output.");

    public static readonly Setting Pattern = new(
        "pattern", SettingKind.Text, "REGEX", "With no formula, the value is the first group of the last match, as in 'cost = (\\S+)'.");

    public static readonly Setting Read = new("read", List, "NAME=REGEX", "The output NAME is the first group of the last match.");
    public static readonly Setting DecimalComma = new("decimal-comma", Flag, "", "The program prints 1,5 for one and a half.");

    public static readonly Setting WorkFolder = new(
        "work-folder", SettingKind.Text, "FOLDER", "Where the evaluations' folders go; gradless-work by default.");

    public static readonly Setting Keep = new(
        "keep", SettingKind.Text, "WHICH", "The evaluations' folders that stay: failed (the default), best or all.");
    public static readonly Setting Slurm = new("slurm", Flag, "", "Run the program through srun.");
    public static readonly Setting SrunOption = new(
        "srun-option", List, "OPTION", "Pass one option to srun, as in --srun-option=--mem=4G.");

    public static readonly Setting Json = new("json", Flag, "", "Print one JSON object, and nothing else, on standard output.");

    public static readonly Setting[] OfProgram =
    [
        Workers, Timeout, Retries, Stream, Template, Stdin, Copy, ResultFile, Pattern, Read, DecimalComma, WorkFolder, Keep, Slurm,
        SrunOption,
    ];

    /// <summary>What minimising, maximising and fitting share.</summary>
    public static readonly Setting[] OfSearch =
    [
        ValueOptions.Values, ValueOptions.Integer,
        TypicalSizes, SubjectTo, EqualityTolerance, MaxEvaluations, MaxTime, Target, ValueTolerance, PointTolerance, Journal, RetryFailed,
        Known, Report, BatchSize, Global,
    ];

    public static readonly Setting[] OfMaximize = [.. OfSearch, Errors, Method, Basis];

    public static readonly Setting[] OfDerive =
        [Hessian, MaxEvaluations, MaxTime, Journal, RetryFailed, Report, Step, Ratio, Basis, Model];
}
