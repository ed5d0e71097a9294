//! Checks a call's token before its body is read.

use std::sync::Arc;

use proto::Access;
use serde::{Deserialize, Serialize};
use subtle::ConstantTimeEq;
use tonic::{Request, Status};

/// Has no `Debug`, so that it cannot end up in a log.
#[derive(Clone, Serialize, Deserialize)]
pub struct Tokens {
    pub worker: String,
    pub operator: String,
}

#[derive(Clone)]
pub struct Gate {
    pub tokens: Option<Arc<Tokens>>,
    /// What a caller with no token may do.
    pub anonymous: Option<Access>,
}

impl Gate {
    /// For connections that only this process can make.
    pub const OPEN: Gate = Gate { tokens: None, anonymous: Some(Access::Operator) };

    pub fn check(&self, authorization: Option<&[u8]>, needed: Access) -> Result<(), Status> {
        let Some(authorization) = authorization else {
            return if self.anonymous >= Some(needed) {
                Ok(())
            } else {
                Err(Status::unauthenticated(missing(needed)))
            };
        };
        let shown = authorization.strip_prefix(b"Bearer ").unwrap_or_default();
        let is = |token: &str| bool::from(shown.ct_eq(token.as_bytes()));
        match self.tokens.as_deref() {
            Some(tokens) if is(&tokens.operator) => Ok(()),
            Some(tokens) if is(&tokens.worker) && needed == Access::Worker => Ok(()),
            Some(tokens) if is(&tokens.worker) => Err(Status::permission_denied(
                "a worker's token cannot submit, steer or read campaigns; give the operator file with --join",
            )),
            _ => {
                Err(Status::unauthenticated("the token is wrong; get a fresh join file from the coordinator"))
            }
        }
    }

    pub fn requiring(
        &self,
        needed: Access,
    ) -> impl FnMut(Request<()>) -> Result<Request<()>, Status> + Clone + use<> {
        let gate = self.clone();
        move |request| {
            gate.check(request.metadata().get("authorization").map(|value| value.as_bytes()), needed)?;
            Ok(request)
        }
    }
}

fn missing(needed: Access) -> &'static str {
    match needed {
        Access::Worker => {
            "this coordinator needs a token; give its join file with --join FILE or ORTHOTUNE_JOIN"
        }
        Access::Operator => {
            "this needs the operator's credential; act as the user who started the coordinator, or give its \
             operator file with --join FILE"
        }
    }
}
