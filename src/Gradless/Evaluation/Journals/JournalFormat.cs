using System.Text.Json;

namespace Gradless;

/// <summary>
/// The names in a journal, which is UTF-8 JSON Lines. Users keep these files, so every version that was ever released must stay readable.
/// <code>
/// {"format":"gradless-journal","version":1,"problem":"…","goal":"minimize","variables":["a","b"],"outputs":1,"batchSize":1}
/// {"x":[1,2],"value":0.5,"seconds":61.2}
/// {"x":[1,3],"value":null,"seconds":90,"failure":"…"}
/// {"restart":[1,2],"batchSize":4}
/// {"end":"…"}
/// </code>
/// With several outputs, "value" is an array. It holds what the function gave, in the function's own sign.
/// Any line may also carry "notes", an object whose members replace earlier ones of the same name. Replay never reads them.
/// Version 2 is for named outputs. Its header adds "layout":[{"name":"mass"},{"name":"stress","length":40}],
/// its runs may differ in their goals, and a null among its values is no failure unless the line has a "failure".
/// Version 3 is for cases. Each run of a case has a line, and a line of "cases" gives the outputs of the evaluations that follow it:
/// <code>
/// {"case":"storm","conditions":"load=5","x":[1,2],"value":{"mass":7.8,"stress":[120,95]},"seconds":61.2}
/// {"cases":[{"case":"storm","conditions":"load=5"}],"goal":"minimize","outputs":3,"batchSize":1,"layout":[…],"origin":[1,2]}
/// </code>
/// </summary>
internal static class JournalFormat
{
    public const int NamedVersion = 2, CasesVersion = 3, CurrentVersion = CasesVersion;
    public const string Signature = "gradless-journal";
    public const string FilesNote = "files";

    public static readonly JsonEncodedText Format = JsonEncodedText.Encode("format");
    public static readonly JsonEncodedText Version = JsonEncodedText.Encode("version");
    public static readonly JsonEncodedText Problem = JsonEncodedText.Encode("problem");
    public static readonly JsonEncodedText Goal = JsonEncodedText.Encode("goal");
    public static readonly JsonEncodedText Variables = JsonEncodedText.Encode("variables");
    public static readonly JsonEncodedText Outputs = JsonEncodedText.Encode("outputs");
    public static readonly JsonEncodedText BatchSize = JsonEncodedText.Encode("batchSize");
    public static readonly JsonEncodedText Point = JsonEncodedText.Encode("x");
    public static readonly JsonEncodedText Value = JsonEncodedText.Encode("value");
    public static readonly JsonEncodedText Seconds = JsonEncodedText.Encode("seconds");
    public static readonly JsonEncodedText Failure = JsonEncodedText.Encode("failure");
    public static readonly JsonEncodedText Restart = JsonEncodedText.Encode("restart");
    public static readonly JsonEncodedText End = JsonEncodedText.Encode("end");
    public static readonly JsonEncodedText Layout = JsonEncodedText.Encode("layout");
    public static readonly JsonEncodedText Name = JsonEncodedText.Encode("name");
    public static readonly JsonEncodedText Length = JsonEncodedText.Encode("length");
    public static readonly JsonEncodedText Case = JsonEncodedText.Encode("case");
    public static readonly JsonEncodedText Cases = JsonEncodedText.Encode("cases");
    public static readonly JsonEncodedText Conditions = JsonEncodedText.Encode("conditions");
    public static readonly JsonEncodedText Origin = JsonEncodedText.Encode("origin");
    public static readonly JsonEncodedText Notes = JsonEncodedText.Encode("notes");

    /// <summary>How every journal begins. It tells a header that a crash cut short from somebody's other file.</summary>
    public static ReadOnlySpan<byte> Opening => "{\"format\":\"gradless-journal\""u8;

    public static string NameOf(Goal goal) => goal switch
    {
        Gradless.Goal.Minimize => "minimize",
        Gradless.Goal.Maximize => "maximize",
        Gradless.Goal.Differentiate => "differentiate",
        _ => "explore",
    };

    public static string NameOf(Aggregate aggregate) => aggregate switch
    {
        Aggregate.Single => "single",
        Aggregate.Squares => "squares",
        Aggregate.Huber => "huber",
        Aggregate.Absolute => "absolute",
        Aggregate.LargestAbsolute => "largest-absolute",
        _ => "largest",
    };
}
